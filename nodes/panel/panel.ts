import type { Clock, Timer } from '../lib/core/clock';
import { isRecord } from '../lib/core/text';
import type { DeviceNode } from '../runtime/config-nodes';
import { DriveList, LIST_FRAME_MS } from './drive-list';
import { Faceplate, FACEPLATE_FRAME_MS } from './faceplate';
import { frameEvent } from './protocol';
import type { PanelSettings } from './settings';
import { Viewers, type Socket } from './viewers';

/** One panel on the server. It sends at a fixed pace, however often its drives change or its browsers ask. */
export class Panel {
  readonly faceplate?: Faceplate;
  private readonly source: Faceplate | DriveList;
  private readonly viewers: Viewers;
  private readonly timer: Timer;

  constructor(id: string, settings: PanelSettings, devices: () => DeviceNode[], clock: Clock) {
    const viewers = (this.viewers = new Viewers(frameEvent(id), clock));
    const [device] = devices();
    if (settings.view === 'faceplate' && device)
      this.faceplate = new Faceplate(device, id, settings, viewers, clock);
    const source = (this.source = this.faceplate ?? new DriveList(devices, settings, clock));
    let ticks = 0;
    this.timer = clock.every(this.faceplate ? FACEPLATE_FRAME_MS : LIST_FRAME_MS, () => {
      const beat = !this.faceplate || ++ticks % 2 === 0;
      viewers.publish(source.picture(beat), beat);
    });
  }

  /** `request` is whatever a browser sent. */
  receive(socket: Socket, request: unknown, client?: unknown): void {
    if (!isRecord(request)) return;
    if (request.action === 'watch') this.viewers.watch(socket, request.anew === true);
    else if (request.action === 'leave') this.viewers.drop(socket);
    else this.faceplate?.receive({ socket, fields: request, client });
  }

  close(): void {
    this.timer.cancel();
    this.viewers.close();
    this.source.close();
  }
}
