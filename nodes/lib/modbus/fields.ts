import { DriveError, messageOf } from '../core/errors';
import { formatAddress } from '../dictionary/address';
import { labelOf, type Parameter } from '../dictionary/parameter';
import { keyOf, type ProcessField } from '../dictionary/process-layout';
import type { DeviceSettings } from '../model/settings';
import { spanOf } from './registers';
import { isBit } from './request';

/** The `group` of every polled or written register. */
export const GROUP = 'registers';
export const DEFAULT_POLL_MS = 100;
const POLLS_PER_WATCHDOG = 4;

export function fieldOf(parameter: Parameter): ProcessField {
  const { space, count } = spanOf(parameter);
  // A register with no name of its own goes by its address.
  const key = parameter.name === formatAddress(parameter.address) ? parameter.name : keyOf(parameter);
  return { key, group: GROUP, parameter, bits: isBit(space) ? 1 : 16 * count };
}

/** The polls feed the drive's watchdog, so a short watchdog time makes them more frequent. */
export function pollPeriodMs({ options, watchdogMs = Infinity }: DeviceSettings): number {
  const { pollMs } = options;
  return Math.min(typeof pollMs === 'number' ? pollMs : DEFAULT_POLL_MS, watchdogMs / POLLS_PER_WATCHDOG);
}

/** A setting that lists registers. Throws `CONFIG`. */
export function readRegisterList(
  label: string,
  entries: unknown,
  read: (entry: unknown) => Parameter,
): Parameter[] {
  try {
    const parameters = (Array.isArray(entries) ? entries : []).map(read);
    const keys = parameters.map((parameter) => fieldOf(parameter).key);
    const repeated = parameters.find((parameter, place) => keys.indexOf(fieldOf(parameter).key) < place);
    if (repeated)
      throw new DriveError('CONFIG', `${labelOf(repeated)} is listed twice; remove or rename one`);
    return parameters;
  } catch (error) {
    throw new DriveError('CONFIG', `the setting "${label}": ${messageOf(error)}`);
  }
}
