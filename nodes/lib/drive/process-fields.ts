import { DriveError, toDriveError } from '../core/errors';
import { quote } from '../core/text';
import { formatAddress } from '../dictionary/address';
import { DataType } from '../dictionary/data-types';
import { foldName, type Dictionary } from '../dictionary/dictionary';
import { fieldBits, type ProcessField, type ProcessValues } from '../dictionary/process-layout';
import type { RawValue } from './raw-writes';
import { toWire } from './values';

function byParameter(
  fields: readonly ProcessField[],
  name: string,
  dictionary: Dictionary,
): ProcessField | undefined {
  try {
    const address = formatAddress(dictionary.find(name).address);
    return fields.find(({ parameter }) => formatAddress(parameter.address) === address);
  } catch {
    return undefined;
  }
}

/** Finds a field by its key, or by any name or address of its parameter. */
export function findField(
  fields: readonly ProcessField[],
  name: string,
  dictionary: Dictionary,
): ProcessField {
  const field =
    fields.find(({ key }) => key === name) ??
    fields.find(({ key }) => foldName(key) === foldName(name)) ??
    byParameter(fields, name, dictionary);
  if (field) return field;
  const keys = [...new Set(fields.map(({ key }) => key))];
  const remedy = keys.length ? `it has ${keys.join(', ')}` : "map it in the device's settings";
  throw new DriveError('INVALID', `${quote(name)} is not in this process data; ${remedy}`);
}

/** Checks all of a pdo-out payload before any of it is sent. */
export function checkOutputs(
  fields: readonly ProcessField[],
  payload: Readonly<Record<string, unknown>>,
  dictionary: Dictionary,
): { values: ProcessValues; written: RawValue[] } {
  const values: ProcessValues = {};
  const written: RawValue[] = [];
  for (const [name, input] of Object.entries(payload)) {
    const field = findField(fields, name, dictionary);
    if (Object.hasOwn(values, field.key)) throw new DriveError('INVALID', `${field.key} is given twice`);
    const { parameter } = field;
    const bit = field.bits === 1 && typeof input === 'boolean' ? Number(input) : input;
    const { value } = toWire(parameter, parameter.dataType ?? DataType.UNSIGNED64, bit);
    try {
      fieldBits(field, value);
    } catch (error) {
      throw toDriveError(error).about(field.key);
    }
    values[field.key] = value;
    written.push({ parameter, value });
  }
  if (written.length === 0)
    throw new DriveError('INVALID', 'the payload names no value; send an object such as {name: 1}');
  return { values, written };
}
