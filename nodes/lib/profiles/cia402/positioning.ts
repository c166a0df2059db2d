import type { Clock } from '../../core/clock';
import { DriveError, hasCode } from '../../core/errors';
import type { Move, Servo } from '../../model/motion';
import type { DeviceSettings } from '../../model/settings';
import type { ObjectAccess } from './object-access';
import { Mode, modeName, OBJECTS } from './objects';
import { Control, enablesOperation, Status } from './power-state';
import type { DriveFacts } from './quirks';
import type { StateMachine } from './state-machine';
import type { StopSequence } from './stop-sequence';

export const HOMING_TIMEOUT_MS = 120_000;
/** A drive that was homed before goes on saying so until it has seen the start. */
const HOMING_START_MS = 500;
const HOMED = Status.homingAttained | Status.targetReached;

export interface ServoParts {
  access: ObjectAccess;
  machine: StateMachine;
  stops: StopSequence;
  clock: Clock;
  settings: DeviceSettings;
  homingTimeoutMs: number;
  facts(): DriveFacts;
  /** Resolves once the feedback shows where the motor is now. */
  reportPosition(): Promise<void>;
}

/** Profile position mode and homing mode. In both, nothing moves without an edge on bit 4. */
export class Positioning implements Servo {
  constructor(private readonly parts: ServoParts) {}

  enable(signal: AbortSignal): Promise<void> {
    return this.enter(Mode.position, signal);
  }

  async move({ position, relative, speedRpm }: Move, signal: AbortSignal): Promise<void> {
    const { access, machine } = this.parts;
    const options = { priority: 'command', signal } as const;
    if (!Number.isInteger(position) || position < -(2 ** 31) || position >= 2 ** 31) {
      throw new DriveError(
        'INVALID',
        `position ${position} is not a whole number of the drive's units that fits in 32 bits`,
      );
    }
    const velocity = await this.profileVelocity(speedRpm, signal);
    await this.enter(Mode.position, signal);
    if (velocity !== undefined) await access.set([[OBJECTS.profileVelocity, velocity]], options);
    await access.set([[OBJECTS.targetPosition, position]], options);

    const word = Control.enableOperation | Control.changeImmediately | (relative ? Control.relative : 0);
    const acknowledged = (statusword: number): boolean => (statusword & Status.setpointAcknowledge) !== 0;
    // Halt is lifted only with the new set-point, or the drive would resume the move that was halted.
    await machine.step(
      word | this.heldHalt,
      'readiness for a set-point',
      (status) => !acknowledged(status),
      signal,
    );
    await machine.step(word | Control.newSetpoint, 'set-point acknowledge', acknowledged, signal);
    await machine.command(word, options);
  }

  async home(signal: AbortSignal): Promise<void> {
    const { access, machine, clock, homingTimeoutMs } = this.parts;
    const options = { priority: 'command', signal } as const;
    this.requireMode(Mode.homing);
    if ((await access.sdo(options).readOptional(OBJECTS.homingMethod)) === 0) {
      throw new DriveError(
        'CONFIG',
        "it has no homing method: 6098h is 0; set it to a method from the drive's manual",
      );
    }
    await this.enter(Mode.homing, signal);
    await machine.step(Control.enableOperation | this.heldHalt, 'readiness for homing', () => true, signal);
    await machine.command(Control.enableOperation | Control.startHoming, options);
    const trustFromMs = clock.now() + HOMING_START_MS;
    let underWay = false;
    const ended = (statusword: number): boolean => {
      const result = (statusword & HOMED) === HOMED || (statusword & Status.homingError) !== 0;
      underWay ||= !result;
      return result && (underWay || clock.now() >= trustFromMs);
    };
    await machine.until('its home position', ended, signal, homingTimeoutMs).catch((error: unknown) => {
      if (!hasCode(error, 'TIMEOUT') || signal.aborted) throw error;
      throw new DriveError(
        'TIMEOUT',
        `homing did not finish within ${homingTimeoutMs / 1000} s; check the home switch, or raise "Homing timeout" in the device's settings`,
      );
    });
    const { statusword } = machine;
    await machine.command(Control.enableOperation, options);
    if (statusword & Status.homingError) {
      throw new DriveError(
        'REJECTED',
        `homing failed in ${machine.describe(statusword)}; check the homing method (6098h) and the switches`,
      );
    }
    await this.parts.reportPosition();
  }

  halt(): Promise<void> {
    const { machine, stops } = this.parts;
    if (machine.state !== 'operation enabled' || !enablesOperation(machine.controlword))
      return stops.begin('ramp');
    return machine.command(Control.enableOperation | Control.halt, { priority: 'stop' });
  }

  private get heldHalt(): number {
    return this.parts.machine.controlword & Control.halt;
  }

  private requireMode(mode: Mode): void {
    if (!this.parts.facts().modes.includes(mode))
      throw new DriveError('UNSUPPORTED', `this drive has no ${modeName(mode)} mode`);
  }

  private async enter(mode: Mode, signal: AbortSignal): Promise<void> {
    const { machine, stops } = this.parts;
    this.requireMode(mode);
    stops.cancel();
    let state = await machine.freshState(signal);
    await machine.takeOver(signal);
    const shown = await machine.readMode(signal);
    if (state === 'operation enabled') {
      const holding =
        enablesOperation(machine.controlword) &&
        (shown === Mode.position || shown === Mode.homing || shown === undefined);
      if (holding && shown === mode) return;
      if (holding) {
        await machine.command(Control.enableOperation | Control.halt, { priority: 'command', signal });
        return machine.selectMode(mode, shown, signal);
      }
      await machine.disableOperation(signal);
      state = machine.state;
    }
    await machine.selectMode(mode, shown, signal);
    await machine.switchOn(state, signal);
    await machine.enableOperation(0, signal);
  }

  /** The value for 6081h, or undefined to keep the drive's own once that is checked. */
  private async profileVelocity(
    speedRpm: number | undefined,
    signal: AbortSignal,
  ): Promise<number | undefined> {
    const { access, settings } = this.parts;
    const { rpmPerProfileCount } = this.parts.facts();
    if (speedRpm !== undefined) {
      if (rpmPerProfileCount === undefined) {
        throw new DriveError(
          'CONFIG',
          'the unit of its profile velocity is unknown; fill in "Velocity units per rpm" in the device\'s settings, or leave out the speed',
        );
      }
      const counts = Math.round(speedRpm / rpmPerProfileCount);
      if (counts === 0)
        throw new DriveError(
          'INVALID',
          `${speedRpm} rpm is below the drive's resolution; send a higher speed`,
        );
      return counts;
    }
    const held = await access.sdo({ priority: 'command', signal }).readOptional(OBJECTS.profileVelocity);
    if (held === 0)
      throw new DriveError(
        'INVALID',
        'its profile velocity (6081h) is 0, so it would not move; give the move a speed',
      );
    if (held && rpmPerProfileCount && held * rpmPerProfileCount > (settings.maxSpeedRpm ?? Infinity)) {
      throw new DriveError(
        'INVALID',
        `its profile velocity (6081h) is beyond the limit in the device's settings, ${settings.maxSpeedRpm} rpm; give the move a speed`,
      );
    }
    // A PDO that carries 6081h would overwrite it with whatever the image holds.
    return access.outputField(OBJECTS.profileVelocity) ? held : undefined;
  }
}
