import { DriveError, toDriveError, type ErrorCode } from '../lib/core/errors';
import type { Objection, Reply } from './protocol';

const OBJECTIONS: Record<Objection, [ErrorCode, string]> = {
  readOnly: ['REJECTED', 'the panel is read-only'],
  late: ['TIMEOUT', 'the command was too long on its way from the browser'],
  notASpeed: ['INVALID', 'the setpoint is not a speed'],
  outOfRange: ['INVALID', "the speed is outside the panel's limits"],
  noReverse: ['INVALID', 'reverse is turned off'],
  stopFirst: ['BUSY', 'the direction changes only while the motor is stopped'],
  directionChanged: ['SUPERSEDED', 'the direction changed after the operator saw it'],
  jogHeld: ['BUSY', 'a jog button is being held'],
  jogLapsed: ['TIMEOUT', 'the browser stopped repeating the jog'],
  alreadyRunning: ['BUSY', 'a running motor cannot be jogged'],
  safeOff: ['REJECTED', 'safe torque off is active'],
};

/** A command that the panel itself turns down. */
export class Refusal extends DriveError {
  constructor(readonly objection: Objection) {
    super(...OBJECTIONS[objection]);
  }
}

export function refusalOf(error: unknown): Reply['refusal'] {
  const { code, message } = toDriveError(error);
  return { reason: error instanceof Refusal ? error.objection : code, detail: message };
}
