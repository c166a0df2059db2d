import type { ObjectStore } from './object-store';

export const DEFAULT_COUNTS_PER_TURN = 4096;
const REVOLUTION = 0xb4;
const PER_MINUTE = 0x47;
const PER_SECOND = 0x03;

/** What the numbers in a servo's objects mean at the motor shaft. */
export interface ServoUnits {
  positionsPerTurn(): number;
  /** For one count of 60FFh, 606Ch and 6081h. */
  rpmPerVelocity(): number;
  /** For one count of 6083h and 6084h. */
  rpmPerSPerAcceleration(): number;
}

/** Sub-index 1 over sub-index 2, if the object exists and neither is 0. */
export function ratioOf(objects: ObjectStore, index: number): number | undefined {
  const [above, below] = [objects.get(index, 1), objects.get(index, 2)];
  return above && below ? above / below : undefined;
}

/**
 * The factor group of CiA 402. Velocity is in the unit of 60A9h where that counts revolutions, and else in
 * position units a second. A drive that tells nothing of its position unit works in rpm.
 */
export function standardUnits(objects: ObjectStore): ServoUnits {
  const gear = (): number => ratioOf(objects, 0x6091) ?? 1;
  const perTurn = (): number | undefined => {
    const feed = ratioOf(objects, 0x6092);
    return feed === undefined ? ratioOf(objects, 0x608f) : feed / gear();
  };
  const rpmPerVelocity = (): number => {
    const unit = objects.get(0x60a9);
    const time = (unit >> 8) & 0xff;
    if (((unit >> 16) & 0xff) === REVOLUTION && (time === PER_MINUTE || time === PER_SECOND)) {
      return 10 ** (unit >> 24) * (time === PER_SECOND ? 60 : 1) * gear();
    }
    const positions = perTurn();
    return positions === undefined ? 1 : 60 / positions / (ratioOf(objects, 0x6096) ?? 1);
  };
  return {
    positionsPerTurn: () => perTurn() ?? DEFAULT_COUNTS_PER_TURN,
    rpmPerVelocity,
    rpmPerSPerAcceleration: () => rpmPerVelocity() / (ratioOf(objects, 0x6097) ?? 1),
  };
}
