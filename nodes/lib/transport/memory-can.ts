import type { Clock } from '../core/clock';
import { Signal } from '../core/signal';
import type { WireState } from '../model/fieldbus';
import type { CanCounters, CanFrame, CanTransport } from './can';
import { MemoryWire, type Disturber } from './memory-wire';

class MemoryCanPort implements CanTransport {
  readonly frame = new Signal<CanFrame>();
  readonly state = new Signal<WireState>();

  constructor(
    private readonly openPorts: Set<MemoryCanPort>,
    private readonly wire: MemoryWire,
  ) {}

  open(): void {
    this.openPorts.add(this);
    this.state.emit({ up: true });
  }

  send(frame: CanFrame): boolean {
    if (!this.openPorts.has(this) || frame.data.length > 8) return false;
    this.wire.carry(() => {
      for (const port of this.openPorts) if (port !== this) port.frame.emit(frame);
    });
    return true;
  }

  counters(): CanCounters {
    return { busOff: false, errorFrames: 0, dropped: 0 };
  }

  async close(): Promise<void> {
    this.openPorts.delete(this);
  }
}

/** A CAN bus inside one process. */
export class MemoryCanBus {
  private readonly openPorts = new Set<MemoryCanPort>();
  private readonly toDrives: MemoryWire;
  private readonly toMaster: MemoryWire;

  constructor(clock: Clock) {
    this.toDrives = new MemoryWire(clock);
    this.toMaster = new MemoryWire(clock);
  }

  port(side: 'master' | 'drive'): CanTransport {
    return new MemoryCanPort(this.openPorts, side === 'master' ? this.toDrives : this.toMaster);
  }

  disturb(disturber: Disturber | undefined): void {
    this.toDrives.disturb = disturber && (() => disturber('to-drive'));
    this.toMaster.disturb = disturber && (() => disturber('to-master'));
  }

  close(): void {
    this.toDrives.close();
    this.toMaster.close();
  }
}
