import { DriveError } from '../core/errors';
import { hex } from '../core/text';

export const Abort = {
  TOGGLE: 0x05030000,
  TIMEOUT: 0x05040000,
  UNKNOWN_COMMAND: 0x05040001,
  BLOCK_SIZE: 0x05040002,
  SEQUENCE: 0x05040003,
  CRC: 0x05040004,
  OUT_OF_MEMORY: 0x05040005,
  MAPPED: 0x06010006,
  NO_OBJECT: 0x06020000,
  LENGTH: 0x06070010,
  TOO_LONG: 0x06070012,
  TOO_SHORT: 0x06070013,
  NO_SUBINDEX: 0x06090011,
  GENERAL: 0x08000000,
  DEVICE_STATE: 0x08000022,
} as const;

export type AbortTexts = Readonly<Record<number, string>>;

const TEXTS: AbortTexts = {
  0x05030000: 'the toggle bit did not alternate',
  0x05040000: 'the transfer timed out',
  0x05040001: 'this kind of transfer is not supported',
  0x05040002: 'the block size is not valid',
  0x05040003: 'the sequence number is not valid',
  0x05040004: 'the checksum is wrong',
  0x05040005: 'there is not enough memory',
  0x06010000: 'the object cannot be accessed in this way',
  0x06010001: 'the object is write-only',
  0x06010002: 'the object is read-only',
  0x06010003: 'sub-index 0 must be set to 0 first',
  0x06010006: 'the object is written by a PDO',
  0x06020000: 'the object does not exist',
  0x06040041: 'the object cannot be mapped to a PDO',
  0x06040042: 'the mapped objects do not fit in the PDO',
  0x06040043: 'the value conflicts with another parameter',
  0x06040047: 'the value conflicts with something inside the device',
  0x06060000: 'the hardware failed',
  0x06070010: 'the value has the wrong length for its data type',
  0x06070012: 'the value has too many bytes for its data type',
  0x06070013: 'the value has too few bytes for its data type',
  0x06090011: 'the sub-index does not exist',
  0x06090030: 'the value is out of range',
  0x06090031: 'the value is too high',
  0x06090032: 'the value is too low',
  0x06090036: 'the maximum would be below the minimum',
  0x060a0023: 'no SDO connection is free',
  0x08000000: 'general error',
  0x08000020: 'the value cannot be transferred or stored',
  0x08000021: 'the device is under local control',
  0x08000022: 'the present state of the device does not allow it',
  0x08000023: 'the device has no object dictionary',
  0x08000024: 'no data is available',
};

export function describeAbort(code: number, ownTexts?: AbortTexts): string {
  return `${ownTexts?.[code] ?? TEXTS[code] ?? "see the device's manual"} (SDO abort ${hex(code, 8)}h)`;
}

export function abortError(code: number, ownTexts?: AbortTexts): DriveError {
  const absent = code === Abort.NO_OBJECT || code === Abort.NO_SUBINDEX;
  return new DriveError('REJECTED', describeAbort(code, ownTexts), { cause: code, absent });
}

export function isAbort(error: unknown, ...codes: number[]): boolean {
  return error instanceof DriveError && error.code === 'REJECTED' && codes.includes(error.cause ?? -1);
}
