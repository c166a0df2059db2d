import { DriveError } from '../core/errors';
import { BODY_FORMATS, ClassId, dataOf, RESPONSE_BIT, Service, statusOf, type BodyFormat } from './cip';

/** Bits of the allocation choice. */
export const Choice = {
  EXPLICIT: 0x01,
  POLL: 0x02,
  STROBE: 0x04,
  MULTICAST: 0x08,
  COS: 0x10,
  CYCLIC: 0x20,
} as const;
export const IO_CHOICES = [Choice.POLL, Choice.STROBE, Choice.MULTICAST, Choice.COS, Choice.CYCLIC];

export const OWNED_BY_ANOTHER = 0x0c01;
const ALREADY_SO = 0x0b;
const ALLOCATION_ERRORS = [OWNED_BY_ANOTHER, 0x0b02];

export function allocateBody(choice: number, masterMacId: number): Buffer {
  return Buffer.of(Service.ALLOCATE, ClassId.DEVICENET, 1, choice, masterMacId);
}

export function releaseBody(choice: number): Buffer {
  return Buffer.of(Service.RELEASE, ClassId.DEVICENET, 1, choice);
}

/** Allocating what is allocated, or releasing what is not. */
export function isAlreadySo(response: Buffer): boolean {
  return (statusOf(response) ?? 0) >> 8 === ALREADY_SO;
}

/** A response that no read or write can have. */
export function answersAllocation(response: Buffer): boolean {
  return (
    response[0] === (Service.ALLOCATE | RESPONSE_BIT) || ALLOCATION_ERRORS.includes(statusOf(response) ?? 0)
  );
}

export function grantedFormat(response: Buffer): BodyFormat {
  const code = (dataOf(response)[0] ?? 0) & 0x0f;
  const format = BODY_FORMATS[code];
  if (format) return format;
  throw new DriveError(
    'CONFIG',
    `it wants message body format ${code}, and only formats 0 to 3 are supported`,
  );
}
