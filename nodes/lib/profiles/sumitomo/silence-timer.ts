import { DriveError, hasCode } from '../../core/errors';
import type { DeviceSettings } from '../../model/settings';
import type { ModbusDevice } from '../../modbus/device';
import { Register } from './registers';

const DEFAULT_MS = 1000;
const LONGEST_MS = 32000;

/** The drive's link watchdog: while it runs, it trips unless a request reaches it in time. */
export class SilenceTimer {
  /** What the drive held before, and what it was set to. */
  private armed?: { beforeMs: number; timeMs: number };
  private warned = false;

  constructor(
    private readonly device: ModbusDevice,
    private readonly settings: DeviceSettings,
  ) {}

  async arm(signal: AbortSignal): Promise<void> {
    const { device } = this;
    const options = { lane: 'command', signal } as const;
    const timeMs = this.chooseTimeMs();
    try {
      const foundMs = await device.get(Register.silenceTimer, options);
      if (foundMs !== this.armed?.timeMs) this.armed = { beforeMs: foundMs, timeMs };
      this.armed.timeMs = timeMs;
      if (foundMs === timeMs) return;
      await device.set(Register.silenceTimer, timeMs, options);
      const keptMs = await device.get(Register.silenceTimer, options);
      if (keptMs !== timeMs)
        throw new DriveError('REJECTED', `it keeps ${keptMs} ms instead of ${timeMs} ms`);
    } catch (error) {
      if (!hasCode(error, 'REJECTED')) throw error;
      this.armed = undefined;
      if (this.settings.runWithoutWatchdog) return;
      throw new DriveError(
        'CONFIG',
        `its silence timer (holding:0x0036) cannot be set, so it would run on after a lost link: ${error.message}. ` +
          `Mend that, or turn on "Run without watchdog" in the device's settings`,
        { cause: error.cause },
      );
    }
  }

  /** Puts the drive's own value back, so that neither a store nor the next master finds ours. */
  async disarm(): Promise<void> {
    if (!this.armed) return;
    const { beforeMs, timeMs } = this.armed;
    if (beforeMs !== timeMs) await this.device.set(Register.silenceTimer, beforeMs, { lane: 'command' });
    this.armed = undefined;
  }

  /** The user wrote the register, or the drive restarted. */
  forget(): void {
    this.armed = undefined;
  }

  /** Modbus has no boot-up message, but a restart shows in the loss of our value. */
  async wasLost(signal: AbortSignal): Promise<boolean> {
    const { armed } = this;
    return armed !== undefined && (await this.device.get(Register.silenceTimer, { signal })) !== armed.timeMs;
  }

  private chooseTimeMs(): number {
    const gapMs = Math.ceil(this.device.longestGapMs());
    const { watchdogMs } = this.settings;
    if (watchdogMs === undefined)
      return Math.min(LONGEST_MS, Math.max(DEFAULT_MS, Math.ceil(gapMs / 250) * 500));
    if (watchdogMs < gapMs && !this.warned) {
      this.warned = true;
      this.device.warning.emit(
        `one lost reply on this line can keep it waiting for ${gapMs} ms, which would trip its ${watchdogMs} ms watchdog; ` +
          `raise the watchdog time, or lower the bus's response timeout`,
      );
    }
    return watchdogMs;
  }
}
