import { objectAt } from '../dictionary/address';
import type { Action } from '../model/device';
import { NMT_COMMANDS, type NmtCommand } from './nmt';
import type { RemoteNode } from './node';
import { STORE_TIMEOUT_MS } from './objects';

/** One action for each NMT command. */
export function nmtActions(send: (command: NmtCommand) => void | Promise<void>): Record<string, Action> {
  const commands = Object.keys(NMT_COMMANDS) as NmtCommand[];
  return Object.fromEntries(
    commands.map((command) => [
      command,
      { stopsMotion: command !== 'start', run: async () => send(command) },
    ]),
  );
}

export function storageActions(node: RemoteNode): Record<string, Action> {
  const signed = (index: number, signature: string): Action => ({
    needsStandstill: true,
    async run() {
      node.requireWritable();
      await node.sdo.download(objectAt(index, 1), Buffer.from(signature), { timeoutMs: STORE_TIMEOUT_MS });
    },
  });
  return { store: signed(0x1010, 'save'), 'restore-defaults': signed(0x1011, 'load') };
}
