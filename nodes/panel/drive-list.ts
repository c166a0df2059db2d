import type { Clock } from '../lib/core/clock';
import type { DeviceNode } from '../runtime/config-nodes';
import { AlarmRecord, HISTORY_ROWS } from './alarm-record';
import type { AlarmRow, AlarmsContent, OverviewContent } from './protocol';
import type { PanelSettings } from './settings';
import type { Picture } from './viewers';
import { WatchedDrive } from './watched-drive';

export const LIST_FRAME_MS = 500;

const names = new Intl.Collator('en', { numeric: true });
const isActive = (row: AlarmRow): boolean => row.clearedAt === undefined;
const urgency = (row: AlarmRow): number => (row.alarm?.severity === 'warning' ? 0 : 1);

/** The server's half of an overview or an alarm list. */
export class DriveList {
  private readonly members = new Map<DeviceNode, { drive: WatchedDrive; record?: AlarmRecord }>();

  /** `devices` is asked again for each picture: a deploy can add a device without restarting the panel. */
  constructor(
    private readonly devices: () => DeviceNode[],
    private readonly settings: PanelSettings,
    private readonly clock: Clock,
  ) {
    this.enrol(devices());
  }

  picture(): Picture {
    this.enrol(this.devices());
    const content = this.settings.view === 'alarms' ? this.alarms() : this.overview();
    return { content: { ...content, problem: this.settings.problem?.message } };
  }

  close(): void {
    this.enrol([]);
  }

  private overview(): OverviewContent {
    const drives = [...this.members.values()].map(({ drive }) => drive.reading());
    return { drives: drives.sort((one, other) => names.compare(one.name, other.name)) };
  }

  private alarms(): AlarmsContent {
    const rows = [...this.members.values()].flatMap(({ record }) => record?.rows() ?? []);
    rows.sort((one, other) => other.raisedAt - one.raisedAt);
    const active = rows.filter(isActive).sort((one, other) => urgency(other) - urgency(one));
    return { rows: [...active, ...rows.filter((row) => !isActive(row)).slice(0, HISTORY_ROWS)] };
  }

  private enrol(devices: readonly DeviceNode[]): void {
    for (const [device, { drive, record }] of this.members) {
      if (devices.includes(device)) continue;
      drive.close();
      record?.close();
      this.members.delete(device);
    }
    for (const device of devices) {
      if (this.members.has(device)) continue;
      const drive = new WatchedDrive(device, LIST_FRAME_MS / 2);
      const record = this.settings.view === 'alarms' ? new AlarmRecord(drive, this.clock) : undefined;
      this.members.set(device, { drive, record });
    }
  }
}
