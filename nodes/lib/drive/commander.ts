import type { Clock } from '../core/clock';
import { DriveError, hasCode, ignore, toDriveError } from '../core/errors';
import type { DeviceSettings } from '../model/settings';
import type { Command, StopCommand } from './commands';
import { checkRamps } from './limits';
import type { RunKeeper } from './run-keeper';
import { ServoControl } from './servo-control';
import { SpeedControl } from './speed-control';

const RESET_MS = 3000;
const STOP_NAMES = { ramp: 'stop', quick: 'quick stop', coast: 'coast stop', halt: 'halt' };

export type MotionCommand = Exclude<Command, { command: 'status' | 'simulate' }>;

/** Carries out drive-control's commands, and says why when the drive does not obey. */
export class Commander {
  readonly speed: SpeedControl;
  private readonly servo: ServoControl;
  private resetting?: Promise<void>;

  constructor(
    private readonly keeper: RunKeeper,
    private readonly settings: DeviceSettings,
    clock: Clock,
  ) {
    this.speed = new SpeedControl(keeper, settings, clock);
    this.servo = new ServoControl(keeper, settings);
  }

  async execute(command: MotionCommand, owner: string): Promise<void> {
    try {
      await this.dispatch(command, owner);
    } catch (error) {
      throw await this.explain(toDriveError(error));
    }
  }

  private async dispatch(command: MotionCommand, owner: string): Promise<void> {
    switch (command.command) {
      case 'stop':
        return this.stop(command, owner);
      case 'jog-end': {
        const { run } = this.keeper;
        const ours = run?.kind === 'jog' && run.owners.has(owner);
        return ours ? this.stop({ command: 'stop', kind: 'ramp', wait: false }, owner) : undefined;
      }
      case 'reset':
        return (this.resetting ??= this.reset().finally(() => (this.resetting = undefined)));
      case 'enable':
        return this.servo.enable(owner);
      case 'home':
        return this.servo.home(owner);
      case 'move':
        return this.servo.move(command, owner);
      default:
        return this.speed.execute(command, owner);
    }
  }

  private async stop({ kind, ramps, wait, problem }: StopCommand, owner: string): Promise<void> {
    const { keeper } = this;
    const { motion, monitor } = keeper;
    const reason = new DriveError('SUPERSEDED', `a ${STOP_NAMES[kind]} cancelled this command`);
    const halts = kind === 'halt' && this.servo.canHalt;
    if (halts) await this.servo.halt(reason, wait);
    else {
      const offered = kind !== 'halt' && (!monitor.online || motion.abilities().stops.includes(kind));
      if (!offered && kind !== 'halt')
        keeper.warning.emit(`it has no ${STOP_NAMES[kind]}, so it stops on its ramp`);
      await keeper.stop(offered ? kind : 'ramp', reason, owner);
    }
    if (problem) throw new DriveError('INVALID', `it was stopped, but ${problem}`);
    // The ramp follows the stop, which must wait for nothing.
    if (ramps) {
      checkRamps(ramps, motion.abilities());
      await keeper.lane.submit({ run: (signal) => motion.setRamps(ramps, signal) });
    }
    if (wait && !halts) await keeper.awaitStandstill();
  }

  private async reset(): Promise<void> {
    const { motion, monitor, lane, run } = this.keeper;
    monitor.requireOnline();
    // On some drives a reset is a restart, so a drive that is in order gets none.
    if (run || monitor.moving || (!monitor.obstacle() && monitor.alarms.length === 0)) return;
    const resetMs = motion.abilities().resetMs ?? RESET_MS;
    // That restart drops the link, which is why an outage does not end the wait.
    await lane.submit({ run: (signal) => motion.reset(signal) }).catch((error: unknown) => {
      if (!hasCode(error, 'OFFLINE')) throw error;
    });
    const cleared = (what: string): boolean =>
      what !== 'alarms' && !monitor.obstacle() && monitor.state !== 'not-ready' && !monitor.fault;
    await monitor.waitUntil(cleared, resetMs).catch((error: unknown) => {
      const obstacle = monitor.obstacle();
      if (obstacle) throw obstacle;
      if (monitor.fault) throw error;
    });
  }

  private async explain(error: DriveError): Promise<DriveError> {
    const { monitor, motion } = this.keeper;
    if (error.code === 'FAULTED') return monitor.nameFault(error);
    if (error.code !== 'TIMEOUT' || !monitor.online) return error;
    const reason = await motion.explain().catch(ignore);
    return reason
      ? new DriveError('REJECTED', `${this.settings.name} ignores bus commands: ${reason}`)
      : error;
  }
}
