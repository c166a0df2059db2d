import { hasCode, ignore } from '../../core/errors';
import type { StopKind } from '../../model/motion';
import type { ModbusDevice } from '../../modbus/device';
import { Register } from './registers';
import { STANDSTILL_RPM, Status } from './smartris';

export const Word = { STOP: 1, STANDBY: 2, RUN: 3, RELEASE_BRAKE: 4 } as const;
const RUN_ENABLE_BIT = 1;
const STOP_MARGIN_MS = 2000;

export function isRunning(status: number): boolean {
  return status === Status.RUNNING_SPEED || status === Status.RUNNING_TORQUE;
}

/**
 * Owns the control word. The drive has no word for a ramp stop: that is a speed of 0, and standby
 * once the motor is at rest. An immediate stop ends in standby too.
 */
export class ControlWord {
  /** The word last sent, which the drive may hold whether or not it answered. */
  private word = 0;
  private status = 0;
  /** A stop that the drive has acknowledged. Its status may show "running" until `untilMs`. */
  private stopping?: { untilMs: number; thenStandby: boolean };
  private standby: 'settled' | 'sending' | 'owed' = 'settled';
  /** Counts orders, so that the answer to an overtaken one changes nothing. */
  private orders = 0;

  constructor(
    private readonly device: ModbusDevice,
    private readonly decelMs: () => number,
  ) {}

  get isStopping(): boolean {
    return this.stopping !== undefined && this.device.clock.now() < this.stopping.untilMs;
  }

  /** The drive is enabled, and only its setpoint of 0 is stopping it. */
  get dependsOnSetpoint(): boolean {
    return this.stopping?.thenStandby === true && (this.word & Word.RUN) === Word.RUN;
  }

  get holdsBrakeOpen(): boolean {
    return this.word === (Word.STANDBY | Word.RELEASE_BRAKE);
  }

  /** A start takes over from the stop before it. Should the start fail, another stop follows. */
  forgetStop(): void {
    this.orders++;
    this.stopping = undefined;
    this.standby = 'settled';
  }

  async write(word: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    this.forgetStop();
    await this.send(word, signal);
  }

  async stop(kind: StopKind): Promise<void> {
    const enabled =
      isRunning(this.status) || this.status === Status.STOP || (this.word & RUN_ENABLE_BIT) !== 0;
    // Standby is the one stop that needs no second step, and that cannot switch the power stage on.
    if (kind === 'coast' || !enabled || !this.device.online) return this.toStandby();
    const quick = kind === 'quick' || this.status === Status.STOP;
    // Without torque, a load may never come to rest.
    if (!quick && this.status !== Status.RUNNING_SPEED) return this.toStandby();
    const order = ++this.orders;
    try {
      if (quick) await this.send(Word.STOP | (this.word & Word.RELEASE_BRAKE));
      else await this.device.set(Register.speedSetpoint, 0, { lane: 'stop' });
    } catch (error) {
      if (order === this.orders && hasCode(error, 'REJECTED')) return this.toStandby();
      throw error;
    }
    if (order !== this.orders) return;
    if (!quick) this.word |= Word.RUN;
    this.stopping = { untilMs: this.stopping?.untilMs ?? this.stopDeadlineMs(), thenStandby: true };
    this.device.poller.restart();
  }

  /** Repeated with each report until the drive acknowledges it. */
  async toStandby(): Promise<void> {
    const order = ++this.orders;
    this.standby = 'sending';
    if (this.stopping) this.stopping.thenStandby = false;
    try {
      await this.send(Word.STANDBY);
    } catch (error) {
      if (order === this.orders) this.standby = 'owed';
      throw error;
    }
    if (order !== this.orders) return;
    this.standby = 'settled';
    this.stopping ??= { untilMs: this.stopDeadlineMs(), thenStandby: false };
  }

  /** For leaving, and before a setpoint that would bring a stopping motor back up. */
  async finishStop(): Promise<void> {
    if (this.stopping?.thenStandby || this.standby !== 'settled') await this.toStandby();
  }

  onReport(status: number, speedRpm: number): void {
    this.status = status;
    const powered = isRunning(status) || status === Status.STOP;
    const over = !powered || Math.abs(speedRpm) <= STANDSTILL_RPM || !this.isStopping;
    if (this.standby === 'owed' || (this.stopping?.thenStandby && over)) this.toStandby().catch(ignore);
    if (!powered) this.stopping = undefined;
  }

  /** A run bit left in the drive would keep it in its STO state, so it is cleared when the link is back. */
  onDisconnect(): void {
    const leftSet = (this.word & (RUN_ENABLE_BIT | Word.RELEASE_BRAKE)) !== 0 || this.standby !== 'settled';
    this.forgetStop();
    this.status = 0;
    if (leftSet) this.standby = 'owed';
  }

  private stopDeadlineMs(): number {
    return this.device.clock.now() + 1.5 * this.decelMs() + STOP_MARGIN_MS;
  }

  private async send(word: number, signal?: AbortSignal): Promise<void> {
    const lane = (word & Word.RUN) === Word.RUN ? 'command' : 'stop';
    this.word = word;
    await this.device.set(Register.controlWord, word, { lane, signal });
    this.device.poller.restart();
  }
}
