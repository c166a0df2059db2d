import { DriveError } from '../core/errors';
import { hex } from '../core/text';
import type { RegisterAddress } from '../dictionary/address';

export type Space = RegisterAddress['space'];

/** Neighbouring registers or bits. */
export interface Span {
  space: Space;
  register: number;
  count: number;
}

export interface Write {
  space: 'holding' | 'coil';
  register: number;
  /** Unsigned words, or 0 and 1 for coils. */
  values: readonly number[];
  /** Function 15 or 16 even for one value. */
  multiple?: boolean;
}

export type Request = Span | Write;

export const HIGHEST_ADDRESS = 247;
/** Asks whether a unit is there. A refusal is as good an answer as a value. */
export const PROBE: Span = { space: 'holding', register: 0, count: 1 };
export const EXCEPTION_FLAG = 0x80;
export const Exception = { FUNCTION: 1, ADDRESS: 2, VALUE: 3, NO_PATH: 10, NO_TARGET: 11 } as const;

const EXCEPTIONS: Readonly<Record<number, string>> = {
  1: 'the unit does not have this Modbus function; check the kind of register',
  2: 'the unit has no such register; check the address, which counts from 0',
  3: 'the unit refuses this value; check its range',
  4: 'the unit failed while carrying out the request; look at its own diagnosis',
  5: 'the unit took the request and needs more time; read the result later',
  6: 'the unit is busy; try again later',
  8: 'the unit found an error in its memory; have it checked',
  10: 'the gateway has no path to this unit; check its routing',
  11: 'the unit does not answer the gateway; check its address and wiring',
};

export function explainException(code: number): string {
  return EXCEPTIONS[code] ?? 'the unit refused the request; see its manual';
}

export function exceptionError(code: number): DriveError {
  const text = `${explainException(code)} (Modbus exception ${code})`;
  if (code === Exception.NO_PATH || code === Exception.NO_TARGET)
    return new DriveError('TIMEOUT', text, { cause: code });
  return new DriveError('REJECTED', text, { cause: code, absent: code === Exception.ADDRESS });
}

export function isBit(space: Space): boolean {
  return space === 'coil' || space === 'discrete';
}

export function replyDataBytes({ space, count }: Span): number {
  return isBit(space) ? Math.ceil(count / 8) : count * 2;
}

export function describeSpan({ space, register, count }: Span): string {
  return `${space}:0x${hex(register)}${count > 1 ? ` to 0x${hex(register + count - 1)}` : ''}`;
}
