import { DriveError, messageOf } from '../core/errors';
import { isBlank, isRecord } from '../core/text';
import { typeInfo } from '../dictionary/data-types';
import type { Dictionary } from '../dictionary/dictionary';
import { labelOf } from '../dictionary/parameter';
import type { LayoutEntry } from '../dictionary/process-layout';
import { badSetting, readBoolean, readChoice, readList, readNumber } from './options';

/** A user's change to one PDO. What is missing keeps the profile's choice. */
export interface PdoSetting {
  /** `in` comes from the drive (a TPDO); `out` goes to it (an RPDO). */
  direction: 'in' | 'out';
  /** From 1. */
  number: number;
  enabled: boolean;
  cobId?: number;
  transmissionType?: number;
  inhibitMs?: number;
  eventMs?: number;
  /** Stored as `{parameter, bits}` or as just the parameter. `bits` alone is padding. */
  entries?: LayoutEntry[];
}

function readEntry(pdo: string, input: unknown, dictionary: Dictionary): LayoutEntry {
  const { parameter: reference, bits } = isRecord(input) ? input : { parameter: input, bits: undefined };
  if (isBlank(reference)) return { bits: readNumber(`${pdo} padding bits`, bits, { min: 1, max: 64 }) };
  try {
    const parameter = dictionary.find(reference);
    const whole = parameter.dataType === undefined ? 0 : typeInfo(parameter.dataType).bytes * 8;
    const range = { min: 1, max: whole || 255, default: whole || undefined };
    return { parameter, bits: readNumber(`bits of ${labelOf(parameter)}`, bits, range) };
  } catch (error) {
    throw new DriveError('CONFIG', `${pdo}: ${messageOf(error)}`);
  }
}

function readPdo(input: unknown, dictionary: Dictionary): PdoSetting {
  if (!isRecord(input)) throw badSetting('PDO', input, 'an object with a direction and a number');
  const direction = readChoice('PDO direction', input.direction, ['in', 'out']);
  const number = readNumber('PDO number', input.number, { min: 1, max: 512 });
  const pdo = `${direction === 'in' ? 'TPDO' : 'RPDO'}${number}`;
  const optional = (label: string, value: unknown, max: number, fractional = false): number | undefined =>
    isBlank(value) ? undefined : readNumber(`${pdo} ${label}`, value, { min: 0, max, fractional });
  const entries = readList(`${pdo} mapping`, input.entries, 254).map((entry) =>
    readEntry(pdo, entry, dictionary),
  );
  return {
    direction,
    number,
    enabled: readBoolean(`${pdo} enabled`, input.enabled, true),
    cobId: optional('COB-ID', input.cobId, 0x7ff),
    transmissionType: optional('transmission type', input.transmissionType, 255),
    inhibitMs: optional('inhibit time', input.inhibitMs, 6553.5, true),
    eventMs: optional('event timer', input.eventMs, 65535),
    entries: entries.length ? entries : undefined,
  };
}

export function readPdoSettings(input: unknown, dictionary: Dictionary): PdoSetting[] {
  const settings = readList('PDOs', input, 1024).map((each) => readPdo(each, dictionary));
  if (new Set(settings.map(({ direction, number }) => direction + number)).size < settings.length) {
    throw new DriveError('CONFIG', 'the same PDO is set up twice; remove one of the two entries');
  }
  return settings;
}
