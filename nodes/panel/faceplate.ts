import type { Clock } from '../lib/core/clock';
import { DriveError, ignore, toDriveError, type ErrorCode } from '../lib/core/errors';
import { Signal, type Unsubscribe } from '../lib/core/signal';
import type { Command, SpeedCommand } from '../lib/drive/commands';
import { round, type SpeedLimits } from '../lib/drive/limits';
import type { DeviceFacts } from '../lib/engine/api';
import { clientOf, type DeviceNode } from '../runtime/config-nodes';
import { JogHold } from './jog-hold';
import { TREND, type FaceplateContent, type Sample } from './protocol';
import { Refusal, refusalOf } from './refusal';
import { Setpoint } from './setpoint';
import type { PanelSettings } from './settings';
import type { Picture, Socket, Viewers } from './viewers';
import { WatchedDrive } from './watched-drive';

export const FACEPLATE_FRAME_MS = TREND.stepMs / 2;
const STATUS_MS = 100;
/** A parameter write can change a drive's limits at any time. */
const DESCRIBE_EVERY_SAMPLES = 5;
const ACTIONS = ['run', 'stop', 'reset', 'speed', 'direction', 'jog'] as const;

/** The payload of the node's output. */
export interface OperatorAction {
  action: (typeof ACTIONS)[number] | 'jog-end';
  drive: string;
  /** Signed rpm. */
  speed?: number;
  direction?: 'forward' | 'reverse';
  ok: boolean;
  error?: { code: ErrorCode; message: string };
  time: number;
}

/** One request from one browser. Nothing in `fields` is checked yet. */
export interface Call {
  socket: Socket;
  fields: Readonly<Record<string, unknown>>;
  /** What the dashboard knows of the browser and its user. */
  client: unknown;
}

type Details = Pick<OperatorAction, 'speed' | 'direction'>;

const atSpeed = (command: SpeedCommand['command'], value: number): Command => ({
  command,
  speed: { value, unit: 'rpm' },
  wait: false,
});

/** The server's half of a faceplate: what it shows, and what an operator may do through it. */
export class Faceplate {
  readonly acted = new Signal<{ action: OperatorAction; client: unknown }>();
  readonly drive: WatchedDrive;
  private readonly setpoint: Setpoint;
  private readonly jog: JogHold<Socket>;
  private readonly giveUpControl?: Unsubscribe;
  private facts?: DeviceFacts;
  private trend: Sample[] = [];
  private samplesTaken = 0;
  /** Commands on their way to the drive, which its status does not show yet. */
  private readonly underWay = { run: 0, direction: 0 };

  constructor(
    private readonly device: DeviceNode,
    private readonly owner: string,
    private readonly settings: PanelSettings,
    private readonly viewers: Viewers,
    private readonly clock: Clock,
  ) {
    this.setpoint = new Setpoint(settings);
    this.jog = new JogHold(clock);
    if (!settings.readOnly) this.giveUpControl = device.bus?.client.control(device.id, owner);
    this.drive = new WatchedDrive(device, STATUS_MS);
    this.drive.changed.on((status) => {
      this.setpoint.follow(status, this.jog.held);
      if (!status.online) this.facts = undefined;
      else if (!this.facts) this.describe();
    });
    viewers.left.on((socket) => this.jog.release(socket));
  }

  /** With `sample`, the trend moves on by one step. */
  picture(sample: boolean): Picture {
    const drive = this.drive.reading();
    const added: Sample[] = sample
      ? [drive.speed === undefined ? null : [drive.speed, drive.target ?? 0]]
      : [];
    if (sample) this.trend = [...this.trend.slice(1 - TREND.length), ...added];
    if (sample && this.viewers.any && ++this.samplesTaken % DESCRIBE_EVERY_SAMPLES === 0) this.describe();
    const content: FaceplateContent = {
      drive,
      controls: this.controls(),
      problem: this.settings.problem?.message,
    };
    return { content, trend: { all: this.trend, added } };
  }

  receive(call: Call): void {
    const { socket, fields } = call;
    if (fields.action === 'jog-end') return this.jog.release(socket);
    if (fields.action === 'jog-hold') {
      if (this.viewers.isFresh(socket, fields.ticket)) this.jog.keep(socket);
      return;
    }
    const action = ACTIONS.find((known) => known === fields.action);
    if (!action) return;
    const details: Details = {};
    this.carryOut(action, call, details).then(
      () => this.conclude(action, call, details),
      (error: unknown) => this.conclude(action, call, details, error),
    );
  }

  close(): void {
    this.jog.end();
    this.drive.close();
    this.giveUpControl?.();
  }

  // Nothing is awaited before a command leaves, so commands reach the engine in the order of the clicks.
  private async carryOut(action: (typeof ACTIONS)[number], call: Call, details: Details): Promise<void> {
    const { settings, setpoint } = this;
    const { socket, fields } = call;
    if (settings.readOnly) throw new Refusal('readOnly');
    if (action === 'stop') {
      const stopped = this.command({ command: 'stop', kind: 'ramp', wait: false });
      this.jog.end();
      return stopped;
    }
    if (!this.viewers.isFresh(socket, fields.ticket)) throw new Refusal('late');
    if (settings.problem) throw settings.problem;
    if (action === 'reset') return this.command({ command: 'reset' });
    const limits = this.requireLimits();
    if (this.jog.held) throw new Refusal('jogHeld');
    // Else a Run just after Reverse would start the motor forward.
    if (this.underWay.direction > 0) throw new Refusal('directionChanged');
    if (action === 'direction') return this.turn(fields.reverse === true, limits, details);
    if (action !== 'speed') {
      if (this.drive.status?.state === 'safe-off') throw new Refusal('safeOff');
      if (fields.reverse !== setpoint.reverse) throw new Refusal('directionChanged');
    }
    if (action === 'jog') return this.beginJog(call, limits, details);
    const rpm = (details.speed = setpoint.check(fields.speed, limits));
    await (action === 'run' ? this.track('run', atSpeed('run', rpm)) : this.command(atSpeed('set', rpm)));
    setpoint.adopt(rpm);
  }

  private async turn(reverse: boolean, limits: SpeedLimits, details: Details): Promise<void> {
    const { setpoint } = this;
    details.direction = reverse ? 'reverse' : 'forward';
    if (reverse === setpoint.reverse) return;
    if (reverse && !setpoint.canReverse(limits)) throw new Refusal('noReverse');
    const state = this.drive.status?.state;
    const moving = state === 'running' || state === 'stopping' || this.underWay.run > 0;
    if (moving && this.settings.reverse !== 'always') throw new Refusal('stopFirst');
    const rpm = (details.speed = setpoint.check(setpoint.rpm(limits), limits, reverse));
    await this.track('direction', atSpeed('set', rpm));
    setpoint.adopt(rpm);
    setpoint.reverse = reverse;
  }

  /** Resolves once the drive jogs, or the hold has ended. */
  private beginJog(call: Call, limits: SpeedLimits, details: Details): Promise<void> {
    const command = atSpeed('jog', (details.speed = this.setpoint.beginJog(limits)));
    return new Promise((resolve, reject) => {
      let jogged = false;
      const repeat = (): Promise<void> =>
        this.command(command).then(() => {
          jogged = true;
          resolve();
        });
      const ended = (error: unknown): void => {
        const stopped = this.command({ command: 'jog-end' });
        if (error && !jogged) {
          stopped.catch(ignore);
          const busy = toDriveError(error).code === 'BUSY' && this.drive.status?.state === 'running';
          return reject(busy ? new Refusal('alreadyRunning') : toDriveError(error));
        }
        resolve();
        stopped.then(
          () => this.conclude('jog-end', call, {}, error),
          (failure: unknown) => this.conclude('jog-end', call, {}, error ?? failure),
        );
      };
      this.jog.press({ holder: call.socket, timeoutMs: this.facts?.jogTimeoutMs ?? 0, repeat, ended });
    });
  }

  private conclude(action: OperatorAction['action'], call: Call, details: Details, error?: unknown): void {
    const { socket, fields, client } = call;
    const serial = typeof fields.serial === 'number' ? fields.serial : undefined;
    this.viewers.reply(socket, error ? { serial, refusal: refusalOf(error) } : { serial });
    const failure = error ? toDriveError(error) : undefined;
    const outcome = {
      ok: !failure,
      ...(failure && { error: { code: failure.code, message: failure.message } }),
    };
    const time = this.clock.wallTime();
    this.acted.emit({
      action: { action, drive: this.device.driveName, ...details, ...outcome, time },
      client,
    });
  }

  private track(kind: keyof Faceplate['underWay'], command: Command): Promise<void> {
    this.underWay[kind]++;
    return this.command(command).finally(() => this.underWay[kind]--);
  }

  private async command(command: Command): Promise<void> {
    await clientOf(this.device).request('command', this.device.id, command, this.owner);
  }

  private requireLimits(): SpeedLimits {
    if (this.facts?.limits) return this.facts.limits;
    if (this.facts) throw new DriveError('UNSUPPORTED', 'this device takes no drive commands');
    throw new DriveError('OFFLINE', this.drive.reading().reason ?? 'the drive is offline');
  }

  private describe(): void {
    this.device.bus?.client.request('describe', this.device.id).then((facts) => {
      if (facts.status.online && this.drive.status?.online) this.facts = facts;
    }, ignore);
  }

  private controls(): FaceplateContent['controls'] {
    const { facts, setpoint } = this;
    if (!facts?.limits) return undefined;
    const { limits, jogTimeoutMs } = facts;
    return {
      setpoint: round(setpoint.rpm(limits), 1),
      reverse: setpoint.reverse,
      ...setpoint.range(limits),
      fullRpm: limits.maxRpm,
      canReverse: setpoint.canReverse(limits),
      jogging: this.jog.held,
      jogRepeatMs: Math.min(jogTimeoutMs / 4, 250),
    };
  }
}
