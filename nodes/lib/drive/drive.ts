import type { Clock } from '../core/clock';
import { DriveError } from '../core/errors';
import { Signal } from '../core/signal';
import { quote } from '../core/text';
import type { Action, Alarm, Device, LinkEvent } from '../model/device';
import type { DeviceSettings } from '../model/settings';
import { AlarmLog } from './alarm-log';
import { Commander, type MotionCommand } from './commander';
import { speedLimits, type SpeedLimits } from './limits';
import { Monitor } from './monitor';
import { Parameters, type ParameterRequest, type Reading } from './parameters';
import { checkOutputs } from './process-fields';
import { RawWrites } from './raw-writes';
import { RunKeeper } from './run-keeper';
import { statusOf, type DriveStatus } from './status';

/** Actions that some device or bus has. Any other word is a mistake, not something unsupported. */
const KNOWN_ACTIONS =
  /^(store|restore-defaults|start|stop|pre-operational|reset-node|reset-communication|lss-.*)$/;

export function findAction(actions: Readonly<Record<string, Action>>, name: string): Action {
  const action = Object.hasOwn(actions, name) ? actions[name] : undefined;
  if (action) return action;
  const offered = Object.keys(actions).join(', ') || 'none';
  const code = KNOWN_ACTIONS.test(name) ? 'UNSUPPORTED' : 'INVALID';
  throw new DriveError(code, `there is no action ${quote(name)} here; its own actions are: ${offered}`);
}

/** One device on any bus, under the motion rules. `owner` is always the id of the node that asks. */
export class Drive {
  readonly monitor: Monitor;
  readonly alarmLog: AlarmLog;
  readonly parameters: Parameters;
  readonly warning = new Signal<string>();
  readonly keeper?: RunKeeper;
  /** The latest word on the link, and on the protocol's own state. */
  lastLink?: LinkEvent;
  protocolState?: string;
  private readonly commander?: Commander;
  private readonly raw: RawWrites;
  private readonly controllers = new Set<string>();
  private commandedBefore = false;
  /** It may be running from an earlier engine, and cannot be stopped until it comes online. */
  private inheritedUnseen = false;

  constructor(
    readonly device: Device,
    readonly settings: DeviceSettings,
    clock: Clock,
  ) {
    this.monitor = new Monitor(device, clock);
    this.alarmLog = new AlarmLog(settings.name, this.monitor, clock);
    this.keeper = device.motion && new RunKeeper(device.motion, this.monitor, clock);
    this.commander = this.keeper && new Commander(this.keeper, settings, clock);
    this.raw = new RawWrites(this.keeper, () => this.controllers.size > 0);
    this.parameters = new Parameters(device, this.raw);
    device.warning.on((text) => this.warning.emit(text));
    this.keeper?.warning.on((text) => this.warning.emit(text));
    this.keeper?.gaveUp.on(() => device.leaveToWatchdog?.());
    device.link.on((link) => {
      if (link.event === 'online') this.inheritedUnseen = false;
      else if (link.event === 'lost' && this.inheritedUnseen) device.leaveToWatchdog?.();
      if (link.event === 'state') this.protocolState = link.state;
      else this.lastLink = link;
    });
  }

  status(): DriveStatus {
    return statusOf(this.settings.name, this.monitor, this.commander?.speed);
  }

  limits(): SpeedLimits | undefined {
    const abilities = this.monitor.online ? this.device.motion?.abilities() : undefined;
    return abilities && speedLimits(abilities, this.settings);
  }

  /** A drive-control node or a panel owns this drive's run command, or no longer does. */
  setController(owner: string, present: boolean): void {
    if (present) this.controllers.add(owner);
    else this.controllers.delete(owner);
    this.updateCustody();
  }

  /** A drive with half of its parameters restored must not start. */
  setHold(owner: string, held: boolean): void {
    const { keeper, monitor } = this;
    if (!held) return void keeper?.holders.delete(owner);
    this.requireWritable();
    if (keeper?.run || monitor.moving || monitor.state === 'running') {
      throw new DriveError('BUSY', 'a restore is refused while the motor runs; stop it first');
    }
    if (keeper?.holders.size && !keeper.holders.has(owner)) {
      throw new DriveError('BUSY', 'another restore is under way; wait for its end');
    }
    keeper?.holders.add(owner);
  }

  /** An engine that has since died may have left this drive running. */
  inherit(): void {
    this.commandedBefore = this.inheritedUnseen = true;
    this.updateCustody();
  }

  /** Rule 6: the node that started the drive is gone. */
  dismiss(owner: string): void {
    if (this.keeper?.run?.owners.has(owner))
      this.keeper.stopBecause('the node that started the drive was removed');
  }

  async command(command: MotionCommand, owner: string): Promise<DriveStatus> {
    if (!this.commander) {
      throw new DriveError(
        'UNSUPPORTED',
        `the ${this.settings.profile} profile takes no drive commands; pick a drive's profile, or use sdo and pdo-out`,
      );
    }
    this.requireWritable();
    await this.commander.execute(command, owner);
    return this.status();
  }

  async read(requests: readonly ParameterRequest[]): Promise<Reading[]> {
    if (!this.monitor.online) await this.monitor.awaitContact();
    return this.parameters.read(requests);
  }

  async write(requests: readonly ParameterRequest[], owner: string): Promise<Reading[]> {
    this.requireWritable();
    if (this.monitor.outage?.code === 'OFFLINE') throw this.monitor.outage;
    return this.parameters.write(requests, owner);
  }

  async writeProcessData(payload: Readonly<Record<string, unknown>>, owner: string): Promise<void> {
    const { processData, dictionary } = this.device;
    this.requireWritable();
    this.monitor.requireOnline();
    if (!processData) throw new DriveError('UNSUPPORTED', 'this device has no process data; use sdo');
    const { values, written } = checkOutputs(processData.outputs(), payload, dictionary);
    await this.raw.writeProcessData(processData, values, written, owner);
  }

  async act(name: string, argument: unknown): Promise<unknown> {
    const action = findAction(this.device.actions, name);
    this.requireWritable();
    await this.prepareFor(name, action);
    return action.run(argument);
  }

  /** Also called for an action on the whole bus. */
  async prepareFor(name: string, { needsStandstill, stopsMotion }: Action): Promise<void> {
    const { keeper, monitor } = this;
    if (needsStandstill && (keeper?.run || monitor.moving)) {
      throw new DriveError('BUSY', `${name} is refused while the motor runs; stop it first`);
    }
    if (stopsMotion && keeper?.run) {
      await keeper.stop('ramp', new DriveError('SUPERSEDED', `${name} cancelled this command`));
      await keeper.awaitStandstill();
    }
  }

  /** The drive's own history, or else what was seen since the bus opened. Newest first. */
  async alarmHistory(): Promise<Alarm[]> {
    const { alarms } = this.device;
    if (!alarms?.history) return this.alarmLog.recent.filter(({ event }) => event === 'raised');
    await this.monitor.awaitContact();
    this.monitor.requireOnline();
    return alarms.history();
  }

  async clearAlarmHistory(): Promise<void> {
    const { alarms } = this.device;
    this.requireWritable();
    if (alarms?.history) {
      if (!alarms.clearHistory)
        throw new DriveError(
          'UNSUPPORTED',
          'its alarm history cannot be cleared over the bus; use the keypad',
        );
      this.monitor.requireOnline();
      await alarms.clearHistory();
    }
    this.alarmLog.recent = [];
  }

  /** `atRest` is called between the orderly stop and the loss of the link, which is nobody's news. */
  async close(atRest: () => void): Promise<void> {
    await this.keeper?.close();
    atRest();
    this.monitor.close();
    await this.device.close();
  }

  private updateCustody(): void {
    if (this.keeper)
      this.keeper.stopIfFoundRunning =
        !this.settings.watchOnly && (this.commandedBefore || this.controllers.size > 0);
  }

  private requireWritable(): void {
    if (this.settings.watchOnly) {
      throw new DriveError(
        'CONFIG',
        'it is set to "watch only"; turn that off in the device\'s settings to command it',
      );
    }
  }
}
