import type { Clock, Timer } from '../../core/clock';
import type { CanTransport } from '../../transport/can';
import { decodeSend, encodeFrame, splitElements } from '../../transport/socketcand-codec';

/** python-can fails unless the answer to `rawmode` arrives alone, so frames wait until the client has read it. */
const QUIET_MS = 100;

/** The server's side of one socketcand connection, in raw mode. Any interface name opens the simulated bus. */
export class SocketcandSession {
  readonly receive = splitElements((words) => this.handle(words));
  private stage: 'greeted' | 'opened' | 'raw' = 'greeted';
  private quiet?: Timer;

  constructor(
    private readonly can: CanTransport,
    private readonly write: (text: string) => void,
    private readonly clock: Clock,
  ) {
    can.frame.on((frame) => frame.remote || write(encodeFrame(frame, clock.wallTime())));
    write('< hi >');
  }

  async close(): Promise<void> {
    this.quiet?.cancel();
    await this.can.close();
  }

  private handle(words: string[]): void {
    const [command] = words;
    if (this.stage === 'raw') this.joinBus();
    if (command === 'echo') return this.write('< echo >');
    if (command === 'open' && this.stage === 'greeted' && words.length === 2) {
      this.stage = 'opened';
      return this.write('< ok >');
    }
    if (command === 'rawmode' && this.stage === 'opened') {
      this.stage = 'raw';
      this.quiet = this.clock.after(QUIET_MS, () => this.joinBus());
      return this.write('< ok >');
    }
    if (command !== 'send' || this.stage !== 'raw') return this.write('< error unknown command >');
    const frame = decodeSend(words);
    if (frame) this.can.send(frame);
    else this.write('< error malformed frame >');
  }

  private joinBus(): void {
    if (!this.quiet) return;
    this.quiet.cancel();
    this.quiet = undefined;
    this.can.open();
  }
}
