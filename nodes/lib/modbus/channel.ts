import type { Clock, Timer } from '../core/clock';
import { DriveError } from '../core/errors';
import { Signal } from '../core/signal';
import type { BusHealth } from '../model/fieldbus';
import type { Codec } from './codec';
import { RtuFraming, TcpFraming, type Framing } from './framing';
import { fits, Ledger } from './ledger';
import type { Line } from './line';
import { replyDataBytes, type Request, type Span } from './request';

const LOAD_WINDOW_MS = 2000;
/** A line that never falls silent must not keep a stop back. */
const LONGEST_SILENCE_WAIT_MS = 200;

/** A reply that beats the time on the wire by this much began before the request had ended. */
const EARLY_CHARACTERS = 4;

export interface LineTiming {
  framing: 'rtu' | 'tcp';
  /** Of the serial line, also where a gateway stands before it. */
  bitrate: number;
  bitsPerCharacter: number;
  /** Added to the 3.5 characters of silence between frames. */
  extraSilenceMs: number;
  /** The longest that a unit may think before it answers. */
  responseTimeoutMs: number;
  /** The adapter hands back what is sent. The echo of a write would pass for its reply. */
  echo?: boolean;
}

export interface Reply {
  values: number[];
  /** How long the unit thought. */
  latencyMs: number;
  /** It may be a second copy of the reply to the read before, so the read must be made again. */
  mayBeCopy: boolean;
}

export interface SeenFrame {
  direction: 'sent' | 'received';
  frame: Buffer;
  /** For a reply, the request that it answers, if any does. */
  request?: Buffer;
}

interface Pending {
  request: Buffer;
  finish(outcome: Buffer | DriveError): void;
}

/** Carries one request and its reply at a time, and keeps the silence between frames. */
export class Channel {
  readonly frames = new Signal<SeenFrame>();
  /** The address of each unit that answers, in time or not. */
  readonly heard = new Signal<number>();
  /** Why nothing can be sent. */
  outage: DriveError | undefined = new DriveError('OFFLINE', 'the port is not open yet; wait a moment');
  /** Requests since the last byte came in on this connection. */
  unanswered = 0;
  private readonly counts = { timeouts: 0, crcErrors: 0, lateReplies: 0, exceptions: 0 };
  private readonly ledger = new Ledger();
  private readonly framing: Framing;
  private readonly characterMs: number;
  readonly silenceMs: number;
  private pending?: Pending;
  private endPause?: () => void;
  private quietSinceMs = -Infinity;
  private echoBytes = 0;
  private framesSent = 0;
  private framesReceived = 0;
  private load = { sinceMs: 0, busyMs: 0, percent: 0 };

  constructor(
    private readonly line: Line,
    private readonly codec: Codec,
    readonly timing: LineTiming,
    private readonly clock: Clock,
  ) {
    this.characterMs = (1000 * timing.bitsPerCharacter) / timing.bitrate;
    const standardMs = timing.bitrate > 19200 ? 1.75 : 3.5 * this.characterMs;
    this.silenceMs = (timing.framing === 'rtu' ? standardMs : 0) + timing.extraSilenceMs;
    this.framing =
      timing.framing === 'rtu'
        ? new RtuFraming((frame) => this.ledger.expects(frame))
        : new TcpFraming(() => this.counts.lateReplies++);
    this.load.sinceMs = clock.now();
    line.data.on((chunk) => this.receive(chunk));
    line.state.on((state) => this.setOutage(state.up ? undefined : state.reason));
  }

  setOutage(reason: DriveError | undefined): void {
    this.outage = reason;
    this.unanswered = 0;
    this.framing.flush();
    if (!reason) return;
    this.endPause?.();
    this.pending?.finish(reason);
  }

  /** Resolves once a frame may be sent. */
  async silence(): Promise<void> {
    const giveUpMs = this.clock.now() + this.silenceMs + LONGEST_SILENCE_WAIT_MS;
    for (;;) {
      const leftMs = Math.min(this.quietSinceMs + this.silenceMs, giveUpMs) - this.clock.now();
      if (leftMs < 0.001 || this.outage) return;
      await this.pause(leftMs);
    }
  }

  /** Whether the reply to this read could be confused with a late one to another. */
  isAmbiguous(unit: number, read: Span): boolean {
    return !this.framing.numbered && this.ledger.isAmbiguous(this.codec.encode(unit, read), this.clock.now());
  }

  /** How long a request and its reply take on the serial line, with the silence between them. */
  wireMs(request: Request, requestBytes = 8): number {
    const replyBytes = 'count' in request ? 5 + replyDataBytes(request) : 8;
    return (requestBytes + replyBytes + 3.5) * this.characterMs;
  }

  /** Sends at once, so the caller awaits `silence` first. `patienceMs` excludes the time on the wire. */
  exchange(unit: number, request: Request, patienceMs: number): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.outage) throw this.outage;
      const frame = this.codec.encode(unit, request);
      const wireMs = this.wireMs(request, frame.length);
      const sentMs = this.clock.now();
      const finish = (outcome: Buffer | DriveError): void => {
        timer.cancel();
        this.pending = undefined;
        const values = outcome instanceof DriveError ? outcome : this.codec.decode(outcome);
        if (!(values instanceof DriveError)) {
          const latencyMs = this.clock.now() - sentMs - wireMs;
          const tooSoon = !this.framing.numbered && latencyMs < -EARLY_CHARACTERS * this.characterMs;
          const mayBeCopy = 'count' in request && this.ledger.mayBeCopy(frame, outcome as Buffer, tooSoon);
          return resolve({ values, latencyMs: Math.max(0, latencyMs), mayBeCopy });
        }
        if (values.cause !== undefined) this.counts.exceptions++;
        reject(values);
      };
      // After a stall of this process, the reply may be waiting behind the timer.
      let timer: Timer = this.clock.after(wireMs + patienceMs, () => {
        timer = this.clock.soon(() => this.timeOut());
      });
      this.pending = { request: frame, finish };
      if (!this.framing.numbered) this.ledger.sent(frame, sentMs);
      this.echoBytes = this.timing.echo ? frame.length : 0;
      this.framesSent++;
      this.unanswered++;
      this.note({ direction: 'sent', frame });
      this.line.write(this.framing.wrap(frame));
    });
  }

  health(): BusHealth {
    this.rollLoad();
    const { framesSent, framesReceived } = this;
    const errors = { ...this.counts, noiseBytes: this.framing.noiseBytes };
    return { loadPercent: this.load.percent, framesSent, framesReceived, errors };
  }

  private pause(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      // A timer takes a whole millisecond at least, which is 3.5 % of a poll at 19200 bit/s.
      const timer = delayMs < 1 ? this.clock.soon(resolve) : this.clock.after(delayMs, resolve);
      this.endPause = () => {
        timer.cancel();
        resolve();
      };
    });
  }

  private receive(bytes: Buffer): void {
    const chunk = bytes.subarray(this.echoBytes);
    this.echoBytes -= bytes.length - chunk.length;
    this.quietSinceMs = this.clock.now();
    this.unanswered = 0;
    for (const frame of this.framing.unwrap(chunk)) {
      const { pending } = this;
      const current = pending && fits(pending.request, frame) ? pending.request : undefined;
      const request = this.framing.numbered ? current : this.ledger.settle(frame);
      this.framesReceived++;
      this.note({ direction: 'received', frame, request });
      // A gateway's complaint about a unit is no sign of life.
      if (request && !(frame.length === 5 && frame.readUInt8(2) >= 10)) this.heard.emit(frame.readUInt8(0));
      if (current && request?.equals(current)) pending?.finish(frame);
      else this.counts.lateReplies++;
    }
  }

  private timeOut(): void {
    const garbled = this.framing.flush();
    this.counts[garbled ? 'crcErrors' : 'timeouts']++;
    this.pending?.finish(
      new DriveError(
        'TIMEOUT',
        garbled
          ? 'its reply is garbled; check the bit rate, the parity, the termination, and that no two units share the address'
          : 'it does not answer; check its power, wiring, address, bit rate and parity',
      ),
    );
  }

  private note(seen: SeenFrame): void {
    this.rollLoad();
    this.load.busyMs += (seen.frame.length + 3.5) * this.characterMs;
    this.frames.emit(seen);
  }

  private rollLoad(): void {
    const nowMs = this.clock.now();
    const { sinceMs, busyMs } = this.load;
    if (nowMs - sinceMs < LOAD_WINDOW_MS) return;
    this.load = {
      sinceMs: nowMs,
      busyMs: 0,
      percent: Math.min(100, Math.round((100 * busyMs) / (nowMs - sinceMs))),
    };
  }
}
