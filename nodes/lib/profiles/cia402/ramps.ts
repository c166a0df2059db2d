import { DriveError } from '../../core/errors';
import type { Parameter } from '../../dictionary/parameter';
import type { Ramps } from '../../model/motion';
import type { Objects } from './object-access';
import { Mode, OBJECTS } from './objects';
import type { DriveFacts } from './quirks';

// Within these, a delta speed is fine enough and fits every drive seen.
const MIN_DELTA_SPEED = 200;
const MAX_DELTA_SPEED = 30_000;

/** Many drives keep ramps in EEPROM, so a value that is there already is not written again. */
async function writeIfChanged(objects: Objects, parameter: Parameter, value: number): Promise<void> {
  if ((await objects.readOptional(parameter)) !== value) await objects.write(parameter, value);
}

async function setSlope(
  objects: Objects,
  deltaSpeed: Parameter,
  deltaTime: Parameter,
  countsPerSecond: number,
  always: boolean,
): Promise<void> {
  const heldSeconds = await objects.read(deltaTime);
  const heldSpeed = heldSeconds * countsPerSecond;
  const fits = heldSpeed >= MIN_DELTA_SPEED && heldSpeed <= MAX_DELTA_SPEED;
  const seconds = fits ? heldSeconds : Math.min(0xffff, Math.ceil(MIN_DELTA_SPEED / countsPerSecond));
  if (seconds !== heldSeconds) await objects.write(deltaTime, seconds);
  const counts = Math.max(1, Math.round(seconds * countsPerSecond));
  await (always ? objects.write(deltaSpeed, counts) : writeIfChanged(objects, deltaSpeed, counts));
}

/** `always` is for drives whose 6048h and 6049h do not show the ramp in force. */
export async function setStandardRamps(
  objects: Objects,
  { accelSeconds, decelSeconds }: Ramps,
  facts: DriveFacts,
  { always = false } = {},
): Promise<void> {
  const { rpmPerRampCount, speedMode, rampSpanRpm = facts.abilities.maxSpeedRpm } = facts;
  if (!rpmPerRampCount)
    throw new DriveError('UNSUPPORTED', 'the unit of its ramps is unknown; leave out accel and decel');
  const ramps = [
    [accelSeconds, OBJECTS.vlAccelSpeed, OBJECTS.vlAccelTime, OBJECTS.profileAcceleration],
    [decelSeconds, OBJECTS.vlDecelSpeed, OBJECTS.vlDecelTime, OBJECTS.profileDeceleration],
  ] as const;
  for (const [seconds, deltaSpeed, deltaTime, profile] of ramps) {
    if (seconds === undefined) continue;
    const countsPerSecond = Math.abs(rampSpanRpm / rpmPerRampCount) / seconds;
    if (speedMode === Mode.velocity) await setSlope(objects, deltaSpeed, deltaTime, countsPerSecond, always);
    else await writeIfChanged(objects, profile, Math.max(1, Math.round(countsPerSecond)));
  }
}
