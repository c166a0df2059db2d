import type { Clock } from '../../core/clock';
import { clamp, Motor } from '../motor';
import { Tally } from '../tally';
import * as Setting from './smartris-settings';

export const MAX_RPM = 4500;
/** In hundredths of an ampere (section 1-8). */
export const RATED_CURRENT = 1150;
export const PEAK_CURRENT = 4170;

const FULL_TORQUE_RPM_PER_S = 30000;
const TORQUE_MODE = 1;
const [RUN_ENABLE, STOP_RELEASED, BRAKE_RELEASED] = [1, 2, 4];

/** `braking` is the dynamic brake's ramp from run or stop to standby. */
type State = 'starting' | 'standby' | 'run' | 'stop' | 'braking' | 'alarm' | 'safety';

/** The state machine of section 7-7, and the motor. Like the drive, it acts on levels and not on edges. */
export class SmartrisDrive {
  readonly motor: Motor;
  readonly tally = new Tally();
  state: State = 'standby';
  controlWord = 0;
  speedSetpoint = 0;
  currentSetpoint = 0;
  errorCode = 0;
  stoOpen = false;

  constructor(
    private readonly settings: Setting.SmartrisSettings,
    clock: Clock,
  ) {
    this.motor = new Motor(clock);
    this.motor.settled.on(() => this.update());
  }

  get powered(): boolean {
    return this.state === 'run' || this.state === 'stop' || this.state === 'braking';
  }

  get status(): number {
    const running = this.inTorqueMode ? 0x20 : 0x01;
    const codes = { starting: 0x40, standby: 0x02, stop: 0x04, alarm: 0x10, safety: 0x80 };
    return this.state === 'run' || this.state === 'braking' ? running : codes[this.state];
  }

  get brakeReleased(): boolean {
    if (this.state === 'alarm' || this.state === 'starting') return false;
    const manual = this.settings.get(Setting.MANUAL_BRAKE) === 1;
    return manual ? (this.controlWord & BRAKE_RELEASED) !== 0 : this.powered;
  }

  private get inTorqueMode(): boolean {
    return this.settings.inEffect(Setting.MODE) === TORQUE_MODE;
  }

  trip(code: number): void {
    this.errorCode = code;
    this.state = 'alarm';
    this.update();
  }

  powerOff(): void {
    this.state = 'starting';
    this.controlWord = this.speedSetpoint = this.currentSetpoint = this.errorCode = 0;
    this.update();
  }

  finishStartUp(): void {
    if (this.state === 'starting') this.state = 'standby';
    this.update();
  }

  /** Call after any change. */
  update(): void {
    this.state = this.nextState();
    const setpoint = this.inTorqueMode ? this.currentSetpoint : this.speedSetpoint;
    // Its ramp stop is a setpoint of 0, so that is not counted as being driven.
    this.tally.setDriven(this.state === 'run' && setpoint !== 0, this.inTorqueMode ? 0 : setpoint);
    const held = this.settings.get(Setting.HAS_BRAKE) === 1 && !this.brakeReleased;
    if (!this.powered) this.motor.coast();
    else if (this.state === 'stop' || held) this.motor.brake(FULL_TORQUE_RPM_PER_S);
    else if (this.state === 'braking') this.motor.brake(100 * this.settings.get(Setting.DYNAMIC_RAMP));
    else this.follow(this.settings.get(Setting.POLARITY) ? -setpoint : setpoint);
  }

  private nextState(): State {
    const { state, controlWord } = this;
    if (state === 'starting' || state === 'alarm') return state;
    if (this.stoOpen) return 'safety';
    if (controlWord & RUN_ENABLE) {
      if (state === 'safety') return state;
      return controlWord & STOP_RELEASED ? 'run' : 'stop';
    }
    const brakes = this.powered && this.settings.get(Setting.DYNAMIC_BRAKE) === 1;
    return brakes && this.motor.speedRpm !== 0 ? 'braking' : 'standby';
  }

  private follow(setpoint: number): void {
    const { settings, motor } = this;
    if (this.inTorqueMode) {
      const limit = settings.get(setpoint < 0 ? Setting.NEGATIVE_LIMIT : Setting.POSITIVE_LIMIT);
      return motor.applyTorque(
        (100 * clamp(setpoint, (PEAK_CURRENT * limit) / 100)) / RATED_CURRENT,
        MAX_RPM,
      );
    }
    const rate = (register: number): number => {
      const rampMs = settings.get(Setting.RAMPS) * settings.get(register);
      return Math.min(FULL_TORQUE_RPM_PER_S, (1000 * MAX_RPM) / rampMs);
    };
    motor.rampTo(setpoint, { accelRpmPerS: rate(Setting.RAMP_UP), decelRpmPerS: rate(Setting.RAMP_DOWN) });
  }
}
