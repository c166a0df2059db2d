import { DriveError } from '../core/errors';
import { hex, parseNumber } from '../core/text';
import { formatAddress, objectAt } from '../dictionary/address';
import type { Dictionary } from '../dictionary/dictionary';
import { labelOf } from '../dictionary/parameter';
import { keyOf, ProcessLayout, type LayoutEntry } from '../dictionary/process-layout';
import { readPdoSettings, type PdoSetting } from '../model/pdo-settings';
import type { Outline } from '../model/profile';
import type { DeviceSettings } from '../model/settings';
import { isFreeForPdo } from './cob-ids';
import { pdoIndexes, pdoName } from './objects';

/** What a profile wants of one PDO. Whatever is missing stays as the device has it. */
export interface PdoPlan extends Omit<PdoSetting, 'enabled'> {
  /** False switches it off in the device. */
  enabled?: boolean;
  /** The device has exactly these `entries`, so its mapping is neither read nor written. */
  fixed?: boolean;
  /** If the device refuses this PDO, set-up goes on, and the entries travel by SDO. */
  optional?: boolean;
  /**
   * Feedback that must keep coming. The master picks its inhibit time and event timer to fit the bit rate,
   * and asks by remote frame or SDO whenever it does not come by itself.
   */
  paced?: boolean;
}

export interface MergedPlan extends PdoPlan {
  /** What the user asked for. The device refusing it is an error, where a profile's wish would be dropped. */
  user?: PdoSetting;
}

export const Transmission = {
  LAST_SYNCHRONOUS: 240,
  SYNC_ON_REQUEST: 252,
  ON_REQUEST: 253,
  ON_EVENT: 255,
} as const;
export const PDO_DISABLED = 0x80000000;
export const MAX_PDO_BITS = 64;
/** Below this are the data types, which stand for padding in a mapping. */
const FIRST_OBJECT = 0x1000;
const PADDING_TYPES: Readonly<Record<number, number>> = { 1: 0x01, 8: 0x05, 16: 0x06, 32: 0x07 };

export function needsSync(type: number): boolean {
  return type <= Transmission.LAST_SYNCHRONOUS || type === Transmission.SYNC_ON_REQUEST;
}

export function isOnRequest(type: number | undefined): boolean {
  return type === Transmission.SYNC_ON_REQUEST || type === Transmission.ON_REQUEST;
}

export function nameOf({ direction, number }: PdoPlan): string {
  return pdoName(direction, number);
}

export function bitsIn(entries: readonly LayoutEntry[]): number {
  return entries.reduce((sum, { bits }) => sum + bits, 0);
}

export function encodeMapping({ parameter, bits }: LayoutEntry): number {
  const address =
    parameter?.address.space === 'object' ? parameter.address : objectAt(PADDING_TYPES[bits] ?? 0x07);
  return address.index * 0x10000 + (address.subindex << 8) + bits;
}

export function decodeMapping(word: number, dictionary: Dictionary): LayoutEntry {
  const address = objectAt(word >>> 16, (word >> 8) & 0xff);
  const bits = word & 0xff;
  if (address.index < FIRST_OBJECT) return { bits };
  return {
    parameter: dictionary.at(address) ?? { address, name: formatAddress(address), access: 'rw' },
    bits,
  };
}

/** A number that the profile's table or the device's file gives for an object. */
export function describedNumber(dictionary: Dictionary, index: number, subindex: number): number | undefined {
  const parameter = dictionary.at(objectAt(index, subindex));
  return parseNumber(parameter?.configured ?? parameter?.default);
}

export function describedEntries({ direction, number }: PdoPlan, dictionary: Dictionary): LayoutEntry[] {
  const { mapping } = pdoIndexes(direction, number);
  const length = Math.min(describedNumber(dictionary, mapping, 0) ?? 0, MAX_PDO_BITS);
  return Array.from({ length }, (_, at) =>
    decodeMapping(describedNumber(dictionary, mapping, at + 1) ?? 0, dictionary),
  );
}

/** Gives each object one key in all PDOs of a direction, and different objects different keys. */
export class FieldKeys {
  private readonly byAddress = new Map<string, LayoutEntry>();

  /** The profile's own keys and parameters come first. */
  constructor(plans: readonly PdoPlan[], direction: 'in' | 'out') {
    for (const plan of plans) if (plan.direction === direction) this.assign(plan.entries ?? []);
  }

  assign(entries: readonly LayoutEntry[]): LayoutEntry[] {
    return entries.map(({ parameter, bits, key }) => {
      if (!parameter) return { bits };
      const address = formatAddress(parameter.address);
      let known = this.byAddress.get(address);
      if (!known) {
        const wanted = key ?? keyOf(parameter);
        const taken = [...this.byAddress.values()].some((other) => other.key === wanted);
        known = { parameter, bits, key: taken ? address : wanted };
        this.byAddress.set(address, known);
      }
      return { ...known, bits };
    });
  }
}

function problemOf(user: PdoSetting, own: PdoPlan | undefined): string | undefined {
  const { direction, cobId, entries, transmissionType: type = Transmission.ON_EVENT } = user;
  if (cobId !== undefined && !isFreeForPdo(cobId)) {
    return `COB-ID ${hex(cobId, 3)}h belongs to another service; use one from 181h to 57Fh`;
  }
  if (
    type > Transmission.LAST_SYNCHRONOUS &&
    type < (direction === 'in' ? Transmission.SYNC_ON_REQUEST : 254)
  ) {
    return `transmission type ${type} is reserved; use 0 to 240, or ${direction === 'in' ? 252 : 254} to 255`;
  }
  if (!entries) return undefined;
  if (bitsIn(entries) > MAX_PDO_BITS)
    return `${bitsIn(entries)} bits are mapped and ${MAX_PDO_BITS} fit; remove an entry`;
  if (own?.fixed && entries.map(encodeMapping).join() !== own.entries?.map(encodeMapping).join()) {
    return 'this device has a fixed mapping here; leave the entries empty';
  }
  for (const { parameter } of entries) {
    if (!parameter) continue;
    if (parameter.mappable === false) return `${labelOf(parameter)} cannot be mapped; remove it`;
    if (direction === 'in' ? parameter.access === 'wo' : !parameter.access.includes('w')) {
      return `${labelOf(parameter)} cannot be ${direction === 'in' ? 'read' : 'written'}; remove it`;
    }
  }
  return undefined;
}

/** The profile's plans with the user's `pdos` option laid over them. Throws `CONFIG`. */
export function mergePlans(
  own: readonly PdoPlan[],
  settings: DeviceSettings,
  dictionary: Dictionary,
): MergedPlan[] {
  const plans = new Map<string, MergedPlan>(own.map((plan) => [nameOf(plan), plan]));
  for (const user of readPdoSettings(settings.options.pdos, dictionary)) {
    const plan = plans.get(nameOf(user));
    const problem = problemOf(user, plan);
    if (problem) throw new DriveError('CONFIG', `${nameOf(user)}: ${problem}`);
    const given = Object.fromEntries(Object.entries(user).filter(([, value]) => value !== undefined));
    plans.set(nameOf(user), { ...user, ...plan, ...given, user });
  }
  return [...plans.values()];
}

/** For `Profile.outline`. Throws `CONFIG` for a `pdos` option that cannot work. */
export function outlineOf(
  { dictionary, pdos }: { dictionary: Dictionary; pdos: readonly PdoPlan[] },
  settings: DeviceSettings,
): Outline {
  const plans = mergePlans(pdos, settings, dictionary).filter(({ enabled }) => enabled !== false);
  const fields = (direction: 'in' | 'out'): Outline['inputs'] => {
    const keys = new FieldKeys(pdos, direction);
    return plans
      .filter((plan) => plan.direction === direction)
      .flatMap(
        (plan) =>
          new ProcessLayout(nameOf(plan), keys.assign(plan.entries ?? describedEntries(plan, dictionary)))
            .fields,
      );
  };
  return { dictionary, inputs: fields('in'), outputs: fields('out') };
}
