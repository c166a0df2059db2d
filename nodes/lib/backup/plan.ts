import { DriveError, messageOf } from '../core/errors';
import { hex, quote } from '../core/text';
import { decodeValue, encodeValue } from '../dictionary/data-types';
import type { ListedParameter } from '../drive/parameters';
import type { DeviceFacts } from '../engine/api';
import type { Backup, Named, StoredValue } from './backup-file';
import { label, named, storedValue, type DriveAccess } from './drive-access';
import { isSetting } from './take';

export type SavedBackup = Omit<Backup, 'unread'>;
export type Setback = Named & { reason: string };
/** A parameter of the drive, with its value from the backup. */
export type Wanted = ListedParameter & { wanted: StoredValue };

/** A backup laid against one drive. */
export interface Plan {
  facts: DeviceFacts;
  /** Why the backup is of another model, if it is. */
  mismatch?: string;
  /** In the order of writing. */
  settings: Wanted[];
  /** Entries that are never written. */
  skipped: Setback[];
}

/** `"600"` and `600` are the same value. */
function typed(parameter: ListedParameter, value: StoredValue): StoredValue {
  const { dataType } = parameter;
  if (dataType === undefined) return value;
  try {
    return storedValue(decodeValue(dataType, encodeValue(dataType, value)));
  } catch (error) {
    // A drive can hold these, though nobody can write them.
    if (value === '' || /^(NaN|-?Infinity)$/.test(String(value))) return value;
    throw new DriveError('INVALID', `${label(parameter)} in the backup: ${messageOf(error)}`);
  }
}

function identityMismatch(saved: Backup['drive'], { protocol, profile, identity }: DeviceFacts) {
  if (saved.profile !== profile) return `its profile is ${quote(saved.profile)}, and this is ${profile}`;
  if (saved.protocol !== protocol) return `its bus is ${quote(saved.protocol)}, and this is on ${protocol}`;
  const show = (value: number | undefined): string => (value === undefined ? 'unknown' : `${hex(value)}h`);
  const key = (['vendorId', 'productCode'] as const).find((each) => saved[each] !== identity[each]);
  const part = key === 'vendorId' ? 'vendor id' : 'product code';
  return key && `its ${part} is ${show(saved[key])}, and this drive's is ${show(identity[key])}`;
}

async function modelMismatch(drive: DriveAccess, marks: readonly Wanted[]): Promise<string | undefined> {
  for (const [mark, reading] of await drive.readEach('identifying', marks)) {
    const actual = reading instanceof DriveError ? 'unknown' : storedValue(reading.value);
    if (actual !== mark.wanted) return `its ${label(mark)} is ${mark.wanted}, and this drive's is ${actual}`;
  }
  return undefined;
}

function whyNever(parameter: ListedParameter | undefined): string {
  if (!parameter) return "the drive's profile does not list it";
  if (parameter.role === 'command' || parameter.role === 'trigger') return `it is a ${parameter.role}`;
  return parameter.access === 'wo' ? 'it cannot be read back' : 'it is read-only';
}

/** A communication setting can cut the link, and a lock can refuse what follows it. */
function turn({ role, locksOthers }: Wanted): number {
  return locksOthers ? 2 : role === 'communication' ? 1 : 0;
}

export async function planFor(drive: DriveAccess, backup: SavedBackup): Promise<Plan> {
  const { facts, parameters } = await drive.survey();
  const wantedFrom = (entries: Backup['parameters'], suits: (each: ListedParameter) => unknown): Wanted[] => {
    const values = new Map(entries.map(({ address, value }) => [address, value]));
    return parameters.filter(suits).flatMap((parameter) => {
      const value = values.get(parameter.address);
      return value === undefined ? [] : { ...parameter, wanted: typed(parameter, value) };
    });
  };
  const mismatch =
    identityMismatch(backup.drive, facts) ??
    (await modelMismatch(
      drive,
      wantedFrom(backup.model, ({ namesModel }) => namesModel),
    ));
  const comparable = backup.drive.profile === facts.profile && backup.drive.protocol === facts.protocol;
  const settings = comparable ? wantedFrom(backup.parameters, isSetting) : [];
  const known = new Map(parameters.map((parameter) => [parameter.address, parameter]));
  const taken = new Set(settings.map(({ address }) => address));
  const skipped = backup.parameters
    .filter(({ address }) => !taken.has(address))
    .map((entry) => ({ ...named(entry), reason: whyNever(known.get(entry.address)) }));
  return { facts, mismatch, settings: settings.sort((a, b) => turn(a) - turn(b)), skipped };
}

export function otherModel(mismatch: string): DriveError {
  return new DriveError('INVALID', `the backup is of another model: ${mismatch}`);
}
