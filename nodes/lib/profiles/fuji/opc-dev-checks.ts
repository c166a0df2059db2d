import { DriveError } from '../../core/errors';
import type { ObjectReader } from '../cia402/object-access';
import { commandSourceProblem, delayProblem, loaderProblem, minorFailureProblem } from './obedience';
import { ATTRIBUTES as A, codes, DriveState, LINK_REACTIONS } from './opc-dev-objects';

const RUNS_ON = [3, 14, 15] as const;
const RUN_COMMAND_OFF = 13;

async function linkLossProblem(objects: ObjectReader): Promise<string | undefined> {
  const o27 = await objects.read(codes.get('o27'));
  const runsOn = RUNS_ON.find((each) => each === o27);
  if (runsOn)
    return `o27 (DNFaultMode) is ${o27}, "${LINK_REACTIONS[runsOn]}"; set o27 to 0 (trip) or 10 (stop, then trip)`;
  if (o27 === RUN_COMMAND_OFF) return undefined;
  return (await delayProblem(objects, codes, o27)) ?? minorFailureProblem(objects, codes);
}

export function noWatchdog(problem: string): DriveError {
  return new DriveError(
    'CONFIG',
    `it would not stop on a lost link: ${problem}, or choose "Run without watchdog" in the device's settings`,
  );
}

/** Motion rule 4. For a motor that stays `atRest`, only a reaction that would start it counts. */
export async function requireStopOnLinkLoss(objects: ObjectReader, atRest: boolean): Promise<void> {
  if (atRest && (await objects.read(codes.get('o27'))) <= RUN_COMMAND_OFF) return;
  const problem = await linkLossProblem(objects);
  if (problem) throw noWatchdog(problem);
}

export async function readinessProblem(objects: ObjectReader): Promise<string | undefined> {
  const state = await objects.readOptional(A.state);
  const unready = state === DriveState.STARTUP || state === DriveState.NOT_READY;
  return unready ? 'it is not ready to run; check the main supply and the STO (EN) terminals' : undefined;
}

/** Undefined if both the run command and the speed come from DeviceNet. */
export async function sourceProblem(
  objects: ObjectReader,
  asksForControl: boolean,
): Promise<string | undefined> {
  if ((await objects.read(A.ctrlFromNet)) && (await objects.read(A.refFromNet))) return undefined;
  const y98 = asksForControl ? undefined : await commandSourceProblem(objects, codes);
  return (
    y98 ??
    (await loaderProblem(objects, codes)) ??
    'another source has priority; check the LE terminal, and that the keypad is not in local mode'
  );
}
