import { parseSpeed, type Speed } from '../lib/drive/commands';
import { round, type SpeedLimits } from '../lib/drive/limits';
import type { DriveStatus } from '../lib/drive/status';
import { Refusal } from './refusal';
import type { PanelSettings } from './settings';

const JOG_SHARE = 0.1;
/** A drive reads a setpoint back in its own steps. */
const READ_BACK_RPM = 2;

function rpmOf({ value, unit }: Speed, { fullRpm, rpmPerHz }: SpeedLimits): number {
  if (unit === 'rpm') return value;
  if (unit === '%') return round((value * fullRpm) / 100);
  if (!rpmPerHz) throw new Refusal('notASpeed');
  return round(value * rpmPerHz);
}

/** The speed and direction that Run would start with, the same for every browser, and the limits on them. */
export class Setpoint {
  reverse = false;
  private chosenRpm?: number;
  /** A jog's speed stays behind in the drive, and is not the setpoint. */
  private leftByJog?: number;
  private wasRunning = false;

  constructor(private readonly settings: PanelSettings) {}

  /** Takes over what a flow, another panel or the keypad has set. */
  follow({ online, state, targetSpeed }: DriveStatus, jogging: boolean): void {
    const running = state === 'running';
    if (running && !this.wasRunning && !jogging) this.leftByJog = undefined;
    this.wasRunning = running;
    if (!online || jogging || targetSpeed === null) return;
    if (Math.abs(targetSpeed - (this.leftByJog ?? Infinity)) <= READ_BACK_RPM) return;
    if (targetSpeed !== 0 || this.chosenRpm !== undefined || (running && this.leftByJog === undefined))
      this.adopt(targetSpeed);
  }

  adopt(signedRpm: number): void {
    this.chosenRpm = Math.abs(signedRpm);
    if (signedRpm !== 0) this.reverse = signedRpm < 0;
  }

  range({ minRpm, maxRpm }: SpeedLimits): { minRpm: number; maxRpm: number } {
    return {
      minRpm: Math.ceil(round(Math.max(minRpm, this.settings.minRpm))),
      maxRpm: Math.floor(round(Math.min(maxRpm, this.settings.maxRpm))),
    };
  }

  canReverse(limits: SpeedLimits): boolean {
    return limits.reverse && this.settings.reverse !== 'never';
  }

  rpm(limits: SpeedLimits): number {
    const { speed } = this.settings;
    const usable = speed && (speed.unit !== 'Hz' || limits.rpmPerHz);
    return this.chosenRpm ?? (usable ? rpmOf(speed, limits) : this.range(limits).minRpm);
  }

  /** What an operator typed, as signed rpm within the limits. */
  check(input: unknown, limits: SpeedLimits, reverse = this.reverse): number {
    let speed: Speed;
    try {
      speed = parseSpeed(input);
    } catch {
      throw new Refusal('notASpeed');
    }
    const rpm = rpmOf(speed, limits);
    const { minRpm, maxRpm } = this.range(limits);
    if (rpm < minRpm || rpm > maxRpm) throw new Refusal('outOfRange');
    return this.signed(rpm, limits, reverse);
  }

  /** The signed speed of a jog that starts now. It may be below the panel's lowest setpoint. */
  beginJog(limits: SpeedLimits): number {
    const { jogSpeed } = this.settings;
    const { maxRpm } = this.range(limits);
    const usual = Math.min(Math.max(round(limits.fullRpm * JOG_SHARE), limits.minRpm), maxRpm);
    const rpm = jogSpeed ? rpmOf(jogSpeed, limits) : usual;
    if (rpm > maxRpm) throw new Refusal('outOfRange');
    return (this.leftByJog = this.signed(rpm, limits, this.reverse));
  }

  private signed(rpm: number, limits: SpeedLimits, reverse: boolean): number {
    if (reverse && !this.canReverse(limits)) throw new Refusal('noReverse');
    return reverse ? -rpm || 0 : rpm;
  }
}
