import { hex } from '../core/text';
import type { CanFrame } from '../transport/can';
import { CobId } from './cob-ids';

export const NMT_COMMANDS = {
  start: 0x01,
  stop: 0x02,
  'pre-operational': 0x80,
  'reset-node': 0x81,
  'reset-communication': 0x82,
} as const;
export type NmtCommand = keyof typeof NMT_COMMANDS;

export const NmtState = { BOOT_UP: 0x00, STOPPED: 0x04, OPERATIONAL: 0x05, PRE_OPERATIONAL: 0x7f } as const;

export const ALL_NODES = 0;
/** Alternates in the replies to node guarding. */
export const TOGGLE_BIT = 0x80;

const STATE_NAMES: Readonly<Record<number, string>> = {
  [NmtState.BOOT_UP]: 'initialising',
  [NmtState.STOPPED]: 'stopped',
  [NmtState.OPERATIONAL]: 'operational',
  [NmtState.PRE_OPERATIONAL]: 'pre-operational',
};

export function describeState(state: number): string {
  return STATE_NAMES[state] ?? `unknown (${hex(state, 2)}h)`;
}

export function nmtFrame(command: NmtCommand, nodeId: number): CanFrame {
  return { id: CobId.NMT, data: Buffer.of(NMT_COMMANDS[command], nodeId) };
}

export function heartbeatFrame(nodeId: number): CanFrame {
  return { id: CobId.ERROR_CONTROL + nodeId, data: Buffer.of(NmtState.OPERATIONAL) };
}

export function guardRequest(nodeId: number): CanFrame {
  return { id: CobId.ERROR_CONTROL + nodeId, data: Buffer.alloc(1), remote: true };
}
