import type { Clock } from '../core/clock';
import { Signal } from '../core/signal';
import type { WireState } from '../model/fieldbus';
import type { EthernetTransport } from './ethernet';
import { MemoryWire, type Disturber } from './memory-wire';

class MemoryEthernetPort implements EthernetTransport {
  readonly name = 'the simulated cable';
  readonly frame = new Signal<Buffer>();
  readonly state = new Signal<WireState>();
  private isOpen = false;

  constructor(
    readonly wire: MemoryWire,
    private readonly peer: () => MemoryEthernetPort,
  ) {}

  open(): void {
    this.isOpen = true;
    this.state.emit({ up: true });
  }

  send(frame: Buffer): boolean {
    if (!this.isOpen) return false;
    const peer = this.peer();
    this.wire.carry(() => peer.isOpen && peer.frame.emit(Buffer.from(frame)));
    return true;
  }

  collect(): void {}

  async close(): Promise<void> {
    this.isOpen = false;
    this.wire.close();
  }
}

/** An Ethernet cable inside one process. */
export class MemoryEthernet {
  readonly master: MemoryEthernetPort;
  readonly drives: MemoryEthernetPort;

  constructor(clock: Clock) {
    this.master = new MemoryEthernetPort(new MemoryWire(clock), () => this.drives);
    this.drives = new MemoryEthernetPort(new MemoryWire(clock), () => this.master);
  }

  disturb(disturber: Disturber | undefined): void {
    this.master.wire.disturb = disturber && (() => disturber('to-drive'));
    this.drives.wire.disturb = disturber && (() => disturber('to-master'));
  }
}
