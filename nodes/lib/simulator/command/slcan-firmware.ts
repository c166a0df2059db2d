import type { CanTransport } from '../../transport/can';
import { decodeSlcan, encodeSlcan, SLCAN_BITRATES, SLCAN_ERROR, SLCAN_OK } from '../../transport/slcan-codec';
import { splitAfter } from '../../transport/text-splitter';

/** A host that does not read loses frames, as it would with a real adapter's FIFO. */
const FIFO_FRAMES = 256;

/** The adapter's side of the slcan (Lawicel) protocol. */
export class SlcanFirmware {
  readonly receive = splitAfter('\r', (line) => this.write(this.answer(line.trim())));
  private channel: 'closed' | 'open' | 'listening' = 'closed';
  private bitrate?: number;
  private unwritten = 0;

  /** With a `busBitrate`, a host that chooses another hears nothing and is not heard. */
  constructor(
    private readonly can: CanTransport,
    private readonly write: (text: string, written?: () => void) => void,
    private readonly busBitrate?: number,
  ) {
    can.frame.on((frame) => {
      if (!this.onBus || this.unwritten >= FIFO_FRAMES) return;
      this.unwritten++;
      write(encodeSlcan(frame), () => this.unwritten--);
    });
  }

  /** An unplugged adapter loses its power, and with it its settings. */
  powerOff(): void {
    this.channel = 'closed';
    this.bitrate = undefined;
    this.unwritten = 0;
  }

  private get onBus(): boolean {
    return this.channel !== 'closed' && this.bitrate === (this.busBitrate ?? this.bitrate);
  }

  private answer(line: string): string {
    const closed = this.channel === 'closed';
    if (line === '') return SLCAN_OK;
    if (line === 'V') return 'V0101\r';
    if (line === 'N') return 'NSIM1\r';
    if (line === 'F' && !closed) return 'F00\r';
    if (line === 'Z0' && closed) return SLCAN_OK;
    if (/^S[0-8]$/.test(line) && closed) {
      this.bitrate = SLCAN_BITRATES[Number(line.slice(1))];
      return SLCAN_OK;
    }
    if ((line === 'O' || line === 'L') && closed && this.bitrate) {
      this.channel = line === 'O' ? 'open' : 'listening';
      return SLCAN_OK;
    }
    if (line === 'C' && !closed) {
      this.channel = 'closed';
      return SLCAN_OK;
    }
    const frame = this.channel === 'open' && decodeSlcan(line);
    if (!frame) return SLCAN_ERROR;
    if (this.onBus) this.can.send(frame);
    return frame.extended ? 'Z\r' : 'z\r';
  }
}
