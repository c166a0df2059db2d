import type { Parameter } from '../../dictionary/parameter';
import type { ObjectReader } from './object-access';
import { OBJECTS } from './objects';

/** Unit codes of CiA 303-2, as 60A9h and 60AAh hold them. */
const TURNS_IN: Readonly<Record<number, number>> = { 0x10: 1 / (2 * Math.PI), 0x41: 1 / 360, 0xb4: 1 };
const INCREMENTS = 0xb5;

interface Quantity {
  siUnit: Parameter;
  notation: Parameter;
  dimension: Parameter;
  factor: readonly [Parameter, Parameter];
  /** For each code of the SI unit's denominator, what one turn comes to in rpm, or in rpm/s. */
  perTime: Readonly<Record<number, number>>;
}

/** The dimension indexes of older drives: turns per second, per minute and per hour. */
const DIMENSIONS: Readonly<Record<number, number>> = { 0xa3: 60, 0xa4: 1, 0xa5: 1 / 60 };

export const VELOCITY: Quantity = {
  siUnit: OBJECTS.velocityUnit,
  notation: OBJECTS.velocityNotation,
  dimension: OBJECTS.velocityDimension,
  factor: [OBJECTS.velocityNumerator, OBJECTS.velocityDenominator],
  perTime: { 0x03: 60, 0x47: 1, 0x48: 1 / 60 },
};

export const ACCELERATION: Quantity = {
  siUnit: OBJECTS.accelerationUnit,
  notation: OBJECTS.accelerationNotation,
  dimension: OBJECTS.accelerationDimension,
  factor: [OBJECTS.accelerationNumerator, OBJECTS.accelerationDenominator],
  perTime: { 0x57: 60 },
};

/** A term that is missing or 0 counts as 1. */
export async function readRatio(
  objects: ObjectReader,
  numerator: Parameter,
  denominator: Parameter,
): Promise<number> {
  return ((await objects.readOptional(numerator)) || 1) / ((await objects.readOptional(denominator)) || 1);
}

async function turnsPerIncrement(objects: ObjectReader): Promise<number | undefined> {
  const increments = await readRatio(objects, OBJECTS.encoderIncrements, OBJECTS.encoderRevolutions);
  const gear = await readRatio(objects, OBJECTS.gearMotorRevolutions, OBJECTS.gearShaftRevolutions);
  const feed = await readRatio(objects, OBJECTS.feed, OBJECTS.feedShaftRevolutions);
  // One increment to a turn is a placeholder, and with gearing it is unclear whose increments are meant.
  return increments > 1 && gear === 1 && (feed === 1 || feed === increments) ? 1 / increments : undefined;
}

/**
 * One count in rpm, or in rpm/s, where the drive states its unit. The factor group alone is not trusted:
 * with the same values there, one vendor counts in rpm and another in increments per second.
 */
export async function readUnit(objects: ObjectReader, quantity: Quantity): Promise<number | undefined> {
  const unit = await objects.readOptional(quantity.siUnit);
  if (!unit) {
    const dimension = DIMENSIONS[(await objects.readOptional(quantity.dimension)) ?? 0];
    return dimension && dimension * 10 ** ((await objects.readOptional(quantity.notation)) ?? 0);
  }
  // Vendors disagree on which way a factor applies on top of a unit.
  if ((await readRatio(objects, ...quantity.factor)) !== 1) return undefined;
  const angle = (unit >> 16) & 0xff;
  const turns = angle === INCREMENTS ? await turnsPerIncrement(objects) : TURNS_IN[angle];
  const perTime = quantity.perTime[(unit >> 8) & 0xff];
  return turns && perTime && turns * perTime * 10 ** (unit >> 24);
}
