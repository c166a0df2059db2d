import { DriveError } from '../core/errors';
import { typeInfo } from '../dictionary/data-types';
import { labelOf, type Parameter } from '../dictionary/parameter';
import { isBit, type Span, type Write } from './request';

/** Which half of a value wider than 16 bits stands at the lower address. */
export type WordOrder = 'high-first' | 'low-first';

const MOST_WRITTEN_REGISTERS = 123;

export function spanOf(parameter: Parameter): Span {
  const { address, dataType } = parameter;
  if (address.space === 'object' || address.space === 'cip') {
    throw new DriveError(
      'INVALID',
      `${labelOf(parameter)} is not a Modbus address; use one such as holding:0x40`,
    );
  }
  const bytes = dataType === undefined || isBit(address.space) ? 0 : typeInfo(dataType).bytes;
  return checked({ ...address, count: Math.max(1, Math.ceil(bytes / 2)) });
}

function checked(span: Span): Span {
  if (span.register + span.count <= 0x10000 && span.count >= 1 && span.count <= MOST_WRITTEN_REGISTERS)
    return span;
  throw new DriveError(
    'INVALID',
    `${span.count} registers do not fit there; use 1 to ${MOST_WRITTEN_REGISTERS}, ending by 0xFFFF`,
  );
}

/** Text and raw bytes keep the order that they have on the wire. */
function isSequence({ dataType }: Parameter): boolean {
  return dataType !== undefined && typeInfo(dataType).bytes === 0;
}

/** The little-endian bytes that every bus hands up. */
export function toBytes(parameter: Parameter, values: readonly number[], order: WordOrder): Buffer {
  const { space } = spanOf(parameter);
  if (isBit(space)) {
    return Buffer.concat([Buffer.from(values)], Math.max(1, typeInfo(parameter.dataType ?? 0).bytes));
  }
  const data = Buffer.alloc(values.length * 2);
  values.forEach((word, place) => data.writeUInt16BE(word, place * 2));
  if (isSequence(parameter)) return data;
  return order === 'high-first' ? data.reverse() : data.swap16();
}

export function toWrite(parameter: Parameter, data: Buffer, order: WordOrder): Write {
  const { space, register } = spanOf(parameter);
  if (space === 'input' || space === 'discrete') {
    throw new DriveError(
      'INVALID',
      `${labelOf(parameter)} is read-only; only holding registers and coils can be written`,
    );
  }
  if (space === 'coil') {
    if (data.length === 0 || data.some((byte, place) => byte > (place ? 0 : 1))) {
      throw new DriveError('INVALID', `${labelOf(parameter)} is a coil; write true or false`);
    }
    return { space, register, values: [data.readUInt8(0)] };
  }
  const { count } = checked({ space, register, count: Math.ceil(data.length / 2) });
  const negative = typeInfo(parameter.dataType ?? 0).kind === 'signed' && data.readInt8(data.length - 1) < 0;
  const padded = Buffer.alloc(count * 2, negative ? 0xff : 0);
  data.copy(padded);
  if (!isSequence(parameter)) void (order === 'high-first' ? padded.reverse() : padded.swap16());
  return {
    space,
    register,
    values: Array.from({ length: count }, (_, place) => padded.readUInt16BE(place * 2)),
  };
}
