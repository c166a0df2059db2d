import { Signal, type Unsubscribe } from '../lib/core/signal';
import { commandWord } from '../lib/drive/commands';
import { round } from '../lib/drive/limits';
import type { DriveStatus } from '../lib/drive/status';
import type { DeviceNode } from '../runtime/config-nodes';
import type { DriveReading } from './protocol';

const rounded = (value: number | null | undefined, digits = 0): number | undefined =>
  typeof value === 'number' ? round(value, digits) : undefined;

/** The latest status of one device. */
export class WatchedDrive {
  status?: DriveStatus;
  readonly changed = new Signal<DriveStatus>();
  private readonly unsubscribe?: Unsubscribe;

  constructor(
    readonly device: DeviceNode,
    intervalMs: number,
  ) {
    this.unsubscribe = device.bus?.client.subscribe('status', { device: device.id, intervalMs }, (status) => {
      this.status = status;
      this.changed.emit(status);
    });
  }

  private get isDrive(): boolean {
    return commandWord(this.device.settings.profile) !== 'generic';
  }

  reading(): DriveReading {
    const { id, driveName: name, condition } = this.device;
    const { status } = this;
    if (!status?.online) {
      const waiting = condition.state === 'connecting' || (condition.state === 'online' && !status);
      const reason = waiting ? undefined : (condition.reason ?? status?.reason);
      const state = waiting ? 'connecting' : 'offline';
      return { id, name, state, atSpeed: false, local: false, alarms: [], reason };
    }
    const { state, atSpeed, fault, warnings } = status;
    return {
      id,
      name,
      state: this.isDrive ? state : 'online',
      atSpeed,
      speed: rounded(status.speed),
      target: state === 'running' ? rounded(status.targetSpeed) : undefined,
      torque: rounded(status.torque),
      current: rounded(status.current, 1),
      local: status.remote === false,
      alarms: fault ? [fault, ...warnings] : warnings,
    };
  }

  close(): void {
    this.unsubscribe?.();
  }
}
