import { randomUUID } from 'node:crypto';
import type { Clock, Timer } from '../lib/core/clock';
import type { Unsubscribe } from '../lib/core/signal';
import type { EngineClient } from '../lib/engine/client';
import type { TrafficRecord } from '../lib/model/fieldbus';
import type { TrafficView } from './views';

/** Longer than the second to which a browser slows the timers of a page in the background. */
export const LEASE_MS = 3000;
/** More than a second of a full 1 Mbit/s CAN bus. */
export const MOST_KEPT = 10_000;

/** A bus's latest frames, for any number of editors. It ends by itself once none of them asks. */
export class Capture {
  private readonly id = randomUUID();
  /** `number` counts lost frames too, so that a gap shows. */
  private kept: { number: number; record: TrafficRecord }[] = [];
  private count = 0;
  private lease?: Timer;
  private readonly unsubscribe: Unsubscribe;

  constructor(
    client: Pick<EngineClient, 'subscribe'>,
    private readonly clock: Clock,
    private readonly onEnd: () => void,
  ) {
    this.unsubscribe = client.subscribe('traffic', {}, (record, dropped) => {
      this.count += dropped + 1;
      if (this.kept.push({ number: this.count, record }) >= 2 * MOST_KEPT)
        this.kept = this.kept.slice(-MOST_KEPT);
    });
  }

  /** With no cursor, the viewer starts from now. */
  after(cursor: string | undefined): Omit<TrafficView, 'pcapLinkType'> {
    this.lease?.cancel();
    this.lease = this.clock.after(LEASE_MS, () => {
      this.unsubscribe();
      this.onEnd();
    });
    const [id, place] = cursor?.split(':') ?? [];
    const continues = id === this.id && Number(place) <= this.count;
    const seen = continues ? Number(place) : this.count;
    const fresh = this.kept
      .slice(this.kept.findLastIndex(({ number }) => number <= seen) + 1)
      .slice(-MOST_KEPT);
    return {
      cursor: `${this.id}:${this.count}`,
      frames: fresh.map(({ record }) => ({
        ...record,
        packet: Buffer.from(record.packet).toString('base64'),
      })),
      missed: cursor && !continues ? -1 : this.count - seen - fresh.length,
    };
  }
}
