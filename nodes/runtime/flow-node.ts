import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { toDriveError, type DriveError } from '../lib/core/errors';
import type { Unsubscribe } from '../lib/core/signal';
import type { EngineClient } from '../lib/engine/client';
import {
  clientOf,
  deviceNamed,
  findConfigNode,
  missingConfigNode,
  type Config,
  type DeviceNode,
  type Watched,
} from './config-nodes';
import { takeCustody } from './custody';
import { StatusLine } from './status';

export type Message = NodeMessage & Record<string, unknown>;

/** A device, and the way to reach it. */
export interface Target {
  id: string;
  name: string;
  client: EngineClient;
}

function targetOf(device: DeviceNode): Target {
  return { id: device.id, name: device.driveName, client: clientOf(device) };
}

/** What all flow nodes share: their device, their status line, one answer for each message, and closing. */
export class FlowNode {
  readonly status: StatusLine;
  /** The node's own device. Missing if it cannot be used. */
  own?: Target;
  private device?: DeviceNode;
  private problem?: DriveError;
  private readonly cleanUps: Unsubscribe[] = [];
  private closed = false;

  constructor(
    readonly RED: NodeAPI,
    readonly node: Node,
    readonly config: Config,
  ) {
    RED.nodes.createNode(node, config);
    this.status = new StatusLine(node);
    const release = takeCustody(RED, node.id, config.device);
    node.on('close', (removed: boolean, done: () => void) => {
      this.closed = true;
      this.status.close();
      for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
      void release(removed).then(done);
    });
  }

  /** Binds the node to the device in its settings. Without one it still serves `msg.device`. */
  useDevice(): Target | undefined {
    this.device = findConfigNode(this.RED, 'drive-device', this.config.device);
    if (!this.device) return this.refuse(missingConfigNode('drive-device', this.config.device));
    this.watch(this.device);
    return (this.own = this.device.bus && targetOf(this.device));
  }

  /** Shows a device's or a bus's link in the status line. */
  watch(watched: Watched): void {
    const show = (): void => {
      if (!this.problem) this.status.setCondition(watched.condition);
    };
    this.onClose(watched.changed.on(show));
    show();
  }

  /** Reads the node's own settings. If they are wrong, the node says so once and the result is undefined. */
  readSettings<T>(read: (config: Config) => T): T | undefined {
    try {
      return read(this.config);
    } catch (error) {
      return this.refuse(toDriveError(error, 'CONFIG'));
    }
  }

  /** Throws why `readSettings` gave nothing. */
  require<T>(settings: T | undefined): T {
    if (settings !== undefined) return settings;
    throw toDriveError(this.problem, 'CONFIG');
  }

  refuse(problem: DriveError): undefined {
    if (!this.problem) this.node.error(problem.message);
    this.problem = problem;
    this.status.setCondition({ state: 'misconfigured', reason: problem.message });
  }

  targetOf(msg: Message): Target {
    if (msg.device !== undefined) return targetOf(deviceNamed(msg.device));
    if (!this.device) throw missingConfigNode('drive-device', this.config.device);
    return this.own ?? targetOf(this.device);
  }

  /** `handle` puts the reply into the message, which then leaves by the first output. */
  onMessage(handle: (msg: Message) => Promise<void>): void {
    this.node.on('input', (input, send, done) => {
      const msg = input as Message;
      const succeed = (): void => {
        this.status.clearFailure();
        if (!this.closed) send(msg);
        done();
      };
      const fail = (error: unknown): void => {
        const name = this.nameFor(msg);
        const failure = name === undefined ? toDriveError(error) : toDriveError(error).about(name);
        this.status.showFailure(failure, this.device?.driveName);
        done(failure);
      };
      handle(msg).then(succeed, fail);
    });
  }

  /** Sends an event. `dropped` counts the samples lost before it. */
  emit(drive: string, payload: unknown, dropped = 0, output = 0): void {
    const msg: Message = dropped ? { topic: drive, payload, dropped } : { topic: drive, payload };
    this.node.send(output ? [...Array<null>(output).fill(null), msg] : msg);
  }

  onClose(cleanUp: Unsubscribe): void {
    this.cleanUps.push(cleanUp);
  }

  private nameFor(msg: Message): string | undefined {
    try {
      return msg.device === undefined ? this.device?.driveName : deviceNamed(msg.device).driveName;
    } catch {
      return undefined;
    }
  }
}

export function registerFlowNode(RED: NodeAPI, type: string, setUp: (flowNode: FlowNode) => void): void {
  RED.nodes.registerType(type, function (this: Node, config: Config) {
    setUp(new FlowNode(RED, this, config));
  });
}
