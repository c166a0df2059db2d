import type { NodeAPI } from 'node-red';
import { DriveError } from '../lib/core/errors';
import { findConfigNode, type BusNode, type DeviceNode } from '../runtime/config-nodes';

/** One request from the editor. Nothing in it is checked yet. */
export interface Call {
  RED: NodeAPI;
  /** The route needs `drives.write`, so the user has it. */
  mayWrite: boolean;
  /** From the path and the query. */
  params: Readonly<Record<string, unknown>>;
  body: Readonly<Record<string, unknown>>;
}

export class NotDeployed extends Error {}

export function busOf({ RED, params }: Call): BusNode {
  const bus = findConfigNode(RED, 'drive-bus', params.id);
  if (!bus) throw new NotDeployed('this bus is not deployed');
  return bus;
}

export function deviceOf({ RED, params }: Call): DeviceNode {
  const device = findConfigNode(RED, 'drive-device', params.id);
  if (!device) throw new NotDeployed('this device is not deployed');
  return device;
}

export function textsIn({ body }: Call, key: string, maxCount: number): string[] {
  const items = body[key];
  if (Array.isArray(items) && items.length <= maxCount && items.every((item) => typeof item === 'string'))
    return items;
  throw new DriveError('INVALID', `${key} must be a list of up to ${maxCount} texts`);
}
