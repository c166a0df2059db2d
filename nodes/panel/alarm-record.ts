import type { Clock } from '../lib/core/clock';
import { ignore } from '../lib/core/errors';
import type { Unsubscribe } from '../lib/core/signal';
import type { AlarmEvent } from '../lib/drive/alarm-log';
import type { Alarm } from '../lib/model/device';
import type { AlarmRow } from './protocol';
import type { WatchedDrive } from './watched-drive';

export const HISTORY_ROWS = 50;

const keyOf = ({ severity, code, mnemonic }: Alarm): string => `${severity} ${code} ${mnemonic}`;

/** Joins each raised event with the one that cleared it. */
function pair(newestFirst: readonly AlarmEvent[]): AlarmRow[] {
  const cleared = new Map<string, number>();
  return newestFirst.flatMap(({ event, drive, time, ...alarm }) => {
    const clearedAt = cleared.get(keyOf(alarm));
    if (event === 'cleared') cleared.set(keyOf(alarm), time);
    return event === 'raised' ? [{ drive, alarm, raisedAt: time, clearedAt }] : [];
  });
}

/** One drive's alarms, from the engine's log, and the times at which its link was lost. */
export class AlarmRecord {
  private alarms: AlarmRow[] = [];
  private outages: AlarmRow[] = [];
  private readonly subscriptions: (Unsubscribe | undefined)[];

  constructor(
    private readonly drive: WatchedDrive,
    private readonly clock: Clock,
  ) {
    const { device } = drive;
    this.subscriptions = [
      device.bus?.client.subscribe('alarm', { device: device.id }, () => this.fetch()),
      device.changed.on(() => this.noteLink()),
    ];
    this.noteLink();
  }

  rows(): AlarmRow[] {
    const unknown = this.drive.device.condition.state !== 'online';
    const alarms = this.alarms.map((row) => (unknown && !row.clearedAt ? { ...row, unknown } : row));
    return [...alarms, ...this.outages];
  }

  close(): void {
    for (const unsubscribe of this.subscriptions) unsubscribe?.();
  }

  private noteLink(): void {
    const { condition, driveName: drive } = this.drive.device;
    const [latest] = this.outages;
    const open = latest?.clearedAt === undefined ? latest : undefined;
    if (condition.state === 'online') {
      if (open) open.clearedAt = this.clock.wallTime();
      this.fetch();
    } else if (condition.state !== 'connecting' && !open) {
      this.outages = [{ drive, raisedAt: this.clock.wallTime() }, ...this.outages.slice(0, HISTORY_ROWS - 1)];
    }
  }

  private fetch(): void {
    const { bus, id } = this.drive.device;
    bus?.client.request('alarmEvents', id).then((events) => (this.alarms = pair(events)), ignore);
  }
}
