import type { Clock } from '../../core/clock';
import { Signal } from '../../core/signal';
import { unknownAlarm } from '../cable';
import { Motor, round } from '../motor';
import type { Inspection } from '../simulated-drive';
import { Tally } from '../tally';
import { ERROR_CODE_OF_ALARM, LINK_ALARM, OVERCURRENT } from './alarms';
import { decodeSeconds, encodeSeconds, factoryValue, functionCode, ruleOf } from './function-codes';
import { LinkLossTimer, usualReaction, type LinkReaction } from './link-loss';
import { MONITORS, PER_UNIT } from './monitors';

/** Why a write was refused. Each card has its own codes for these. */
export type Refusal = 'absent' | 'read-only' | 'running' | 'terminal-on' | 'range';

/** Bits of S06. */
export const Command = { FWD: 0x0001, REV: 0x0002, TERMINALS: 0x67fc, RST: 0x8000 } as const;

export interface InverterSettings {
  /** Keypad settings by name, as wire values. y98 is 3 unless given. */
  commissioning?: Readonly<Record<string, number>>;
  /** What o27 means on this card; `usualReaction` unless given. */
  reactionOf?: (o27: number) => LinkReaction;
  /** Alarms that `trip` takes besides those of `ERROR_CODE_OF_ALARM`. */
  moreAlarms?: readonly number[];
}

const S06 = functionCode('S06');
const RAMP_ALIASES: Readonly<Record<string, string>> = { S08: 'F07', S09: 'F08' };
const toSigned = (word: number): number => (word << 16) >> 16;

/** A FRENIC inverter as its option cards see it. It obeys the level of S06, not its edges. */
export class FujiInverter {
  readonly motor: Motor;
  readonly tally = new Tally();
  /** After every command, trip and end of a ramp. Readings also drift while `motor.steady` is false. */
  readonly changed = new Signal();
  /** The active alarm's code, or 0. */
  alarm = 0;
  /** Latest first. */
  history: number[] = [];
  /** The latest of S01, S05 and S19. */
  referenceRpm = 0;
  /** A card's own choice of sources (NetCtrl, NetRef), which adds to y98. Call `update` after a change. */
  readonly claims = { run: false, speed: false };
  /** Holds the output at zero speed with the run command on. Call `update` after a change. */
  halted = false;
  /** The EN terminals are open. */
  safeOff = false;
  private values: Map<string, number>;
  private readonly saved: Map<string, number>;
  private readonly linkLoss: LinkLossTimer;
  private override?: 'quick-stop' | 'stop-then-trip';

  constructor(
    clock: Clock,
    private readonly settings: InverterSettings = {},
  ) {
    this.saved = new Map(Object.entries({ y98: 3, ...settings.commissioning }));
    this.values = new Map(this.saved);
    this.motor = new Motor(clock);
    this.motor.settled.on(() => this.update());
    this.linkLoss = new LinkLossTimer(clock, (action) => this.react(action));
  }

  get rpmPerHz(): number {
    return 120 / this.get('P01');
  }

  get maxRpm(): number {
    return (this.get('F03') / 10) * this.rpmPerHz;
  }

  get runFromBus(): boolean {
    return this.claims.run || (this.get('y98') & 2) !== 0;
  }

  get speedFromBus(): boolean {
    return this.claims.speed || (this.get('y98') & 1) !== 0;
  }

  /** It is obeying a run command. */
  get running(): boolean {
    return this.commandedDirection() !== 0;
  }

  get atReference(): boolean {
    return this.running && this.motor.steady;
  }

  /** It has no encoder, so this is 0 while the motor coasts. */
  get outputRpm(): number {
    return this.motor.powered ? this.motor.speedRpm : 0;
  }

  get outputVolts(): number {
    return this.get('F05') * Math.min(1, Math.abs(this.outputRpm) / this.rpmPerHz / (this.get('F04') / 10));
  }

  /** Of the output: 1, -1, or 0 while it is off. */
  get direction(): number {
    if (!this.motor.powered) return 0;
    return Math.sign(this.outputRpm) || Math.sign(this.targetRpm()) || this.commandedDirection() || 1;
  }

  /** A wire value by name, such as `get('M14')`. Signed monitors come signed. */
  get(name: string): number {
    return MONITORS[name]?.(this) ?? this.values.get(name) ?? factoryValue(name);
  }

  /** F07, F08 or H56. */
  seconds(name: string): number {
    return decodeSeconds(this.get(name));
  }

  /** The 16 bits of a code (see `functionCode`), if it exists. */
  read(code: number): number | undefined {
    const rule = ruleOf(code);
    return rule && this.get(rule.name) & 0xffff;
  }

  /** A write from the bus. */
  write(code: number, word: number): Refusal | undefined {
    const rule = ruleOf(code);
    if (!rule) return 'absent';
    if (rule.access === 'read') return 'read-only';
    if (rule.access !== 'write' && this.motor.powered) return 'running';
    if (rule.access === 'terminal' && this.get('S06') & Command.TERMINALS) return 'terminal-on';
    if (word < rule.min || word > rule.max || (rule.name === 'P01' && word % 2)) return 'range';
    this.take(rule.name, word);
    this.update();
    return undefined;
  }

  /** `write` by name. A negative value goes as two's complement. */
  set(name: string, value: number): Refusal | undefined {
    return value > 0xffff ? 'range' : this.write(functionCode(name), round(value) & 0xffff);
  }

  setSeconds(name: string, seconds: number): Refusal | undefined {
    return seconds > 6000 ? 'range' : this.set(name, encodeSeconds(seconds));
  }

  /** One frame's worth of assigned codes. Of equal codes the first counts, and S06 acts last. */
  writeTogether(codes: readonly number[], words: readonly number[]): void {
    codes.forEach((code, slot) => {
      if (code !== S06 && codes.indexOf(code) === slot) this.write(code, words[slot] ?? 0);
    });
    if (codes.includes(S06)) this.write(S06, words[codes.indexOf(S06)] ?? 0);
  }

  /** The card's own S06, which is not counted as a command from the master. */
  operate(word: number): void {
    const rising = word & ~this.get('S06');
    this.values.set('S06', word);
    if (rising & Command.RST) this.clearAlarm();
    if (rising & (Command.FWD | Command.REV) && this.override === 'quick-stop') this.override = undefined;
    this.update();
  }

  /** Takes the run command away, and ramps down by F08, ramps down by H56, or shuts the output off. */
  stop(kind: 'ramp' | 'quick' | 'coast'): void {
    if (this.runFromBus && kind === 'coast') this.motor.coast();
    if (this.runFromBus && kind === 'quick') this.override ??= 'quick-stop';
    this.operate(this.get('S06') & ~(Command.FWD | Command.REV));
  }

  /** Throws `INVALID` for an unknown code. */
  trip(alarm = OVERCURRENT): void {
    if (!ERROR_CODE_OF_ALARM.has(alarm) && !this.settings.moreAlarms?.includes(alarm)) {
      throw unknownAlarm(alarm, OVERCURRENT);
    }
    if (alarm !== this.alarm) this.history = [alarm, ...this.history.slice(0, 3)];
    this.alarm = alarm;
    this.override = undefined;
    this.motor.coast();
    this.update();
  }

  /** `sto` and `sto-release`. There is no alarm, and a run bit that is still set starts the motor again. */
  setSafeOff(safeOff: boolean): void {
    this.safeOff = safeOff;
    if (safeOff) this.motor.coast();
    this.update();
  }

  /** A run bit that is still set starts the motor again. */
  reset(): void {
    this.clearAlarm();
    this.update();
  }

  /** Starts the reaction that o27 and o28 select. */
  linkLost(): void {
    this.linkLoss.lost((this.settings.reactionOf ?? usualReaction)(this.get('o27')), this.get('o28') * 100);
  }

  linkRestored(): void {
    this.linkLoss.restored();
  }

  /** Also for a card's reset service. The history and saved codes stay. */
  powerCycle(): void {
    this.linkLoss.cancel();
    this.values = new Map(this.saved);
    this.alarm = this.referenceRpm = 0;
    this.halted = this.claims.run = this.claims.speed = false;
    this.override = undefined;
    this.motor.coast();
    this.update();
  }

  /** Makes the motor follow the present commands and settings. */
  update(): void {
    const { motor, running } = this;
    const rate = (name: string): number => this.maxRpm / this.seconds(name);
    const targetRpm = this.targetRpm();
    this.tally.setDriven(running, targetRpm);
    if (running) {
      motor.rampTo(this.halted ? 0 : targetRpm, { accelRpmPerS: rate('F07'), decelRpmPerS: rate('F08') });
    } else {
      if (motor.powered) motor.brake(rate(this.override === 'quick-stop' ? 'H56' : 'F08'));
      if (motor.atRest) motor.coast();
      if (!motor.powered && this.override === 'stop-then-trip') return this.trip(LINK_ALARM);
      if (!motor.powered) this.override = undefined;
    }
    this.changed.emit();
  }

  inspect(watchdogArmed: boolean): Inspection {
    const { speedRpm } = this.motor;
    return this.tally.inspection({ speedRpm, faultCode: this.alarm || undefined, watchdogArmed });
  }

  close(): void {
    this.linkLoss.cancel();
    this.motor.close();
  }

  private commandedDirection(): number {
    if (this.alarm || this.safeOff || this.override || !this.runFromBus) return 0;
    const word = this.get('S06');
    return (word & Command.FWD) - ((word & Command.REV) >> 1);
  }

  private targetRpm(): number {
    const wantedRpm = this.speedFromBus ? this.referenceRpm : 0;
    const limitRpm = (name: string): number => (this.get(name) / 10) * this.rpmPerHz;
    const amount = Math.min(Math.max(Math.abs(wantedRpm), limitRpm('F16')), limitRpm('F15'), this.maxRpm);
    return this.commandedDirection() * (wantedRpm < 0 ? -amount : amount);
  }

  private take(name: string, word: number): void {
    const ramp = RAMP_ALIASES[name];
    if (ramp) return this.take(ramp, encodeSeconds(word / 10));
    if (name.startsWith('S')) return this.takeCommand(name, word);
    if (name === 'H97') {
      if (word) this.history = [];
      this.tally.lastingChanges += word;
      return;
    }
    if (name === 'H03' && word === 1) return this.initialise();
    this.values.set(name, word);
    // y97 = 1 keeps writes from the bus out of non-volatile memory.
    if ((this.get('y97') === 1 && name !== 'y97') || word === (this.saved.get(name) ?? factoryValue(name)))
      return;
    this.saved.set(name, word);
    this.tally.lastingChanges++;
  }

  /** H03 = 1. It brings y98 back to 0. */
  private initialise(): void {
    this.saved.clear();
    this.values.clear();
    this.tally.lastingChanges++;
  }

  private takeCommand(name: string, word: number): void {
    this.tally.driveCommands++;
    if (name === 'S06') return this.operate(word);
    if (name === 'S14') return word ? this.clearAlarm() : undefined;
    this.values.set(name, word);
    if (name === 'S01') this.referenceRpm = (toSigned(word) * this.maxRpm) / PER_UNIT;
    if (name === 'S05') this.referenceRpm = (toSigned(word) * this.rpmPerHz) / 100;
    if (name === 'S19') this.referenceRpm = toSigned(word);
  }

  private clearAlarm(): void {
    if (this.alarm) this.tally.lastingChanges++;
    this.alarm = 0;
  }

  private react(action: LinkReaction['action']): void {
    if (action === 'ignore' || this.alarm) return;
    if (action === 'trip') return this.trip(LINK_ALARM);
    if (action === 'run-off') return this.stop('ramp');
    if (action === 'stop-then-trip') {
      this.override = action;
      return this.update();
    }
    const others = this.get('S06') & ~(Command.FWD | Command.REV);
    this.operate(others | (action === 'force-forward' ? Command.FWD : Command.REV));
  }
}
