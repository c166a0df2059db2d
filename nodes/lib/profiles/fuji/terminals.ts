import { DriveError } from '../../core/errors';
import { isRecord, parseBoolean, quote } from '../../core/text';
import type { Action } from '../../model/device';

export type TerminalBits = Readonly<Record<string, number>>;

function numbered(count: number, firstBit: number): TerminalBits {
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [`X${at + 1}`, 1 << (firstBit + at)]));
}

export const IN_CONTROLWORD = numbered(4, 12);
/** XF and XR are left out: they stand for the FWD and REV terminals, and might start the motor. */
export const IN_S06 = numbered(9, 2);

/** Switches the inverter's virtual input terminals: `{X1: true, X3: false}`. The others stay as they are. */
export function terminalsAction(
  terminals: TerminalBits,
  set: (mask: number, bits: number) => Promise<void>,
): Action {
  const invalid = (found: unknown): DriveError =>
    new DriveError(
      'INVALID',
      `${quote(found)} does not switch a terminal; send an object such as {"X1": true}, with any of ${Object.keys(terminals).join(', ')}`,
    );
  return {
    async run(argument) {
      const entries = isRecord(argument) ? Object.entries(argument).filter(([key]) => key !== 'command') : [];
      if (entries.length === 0) throw invalid(argument);
      let [mask, bits] = [0, 0];
      for (const [name, input] of entries) {
        const [bit, on] = [terminals[name.trim().toUpperCase()], parseBoolean(input)];
        if (bit === undefined || on === undefined) throw invalid({ [name]: input });
        mask |= bit;
        if (on) bits |= bit;
      }
      await set(mask, bits);
      return argument;
    },
  };
}
