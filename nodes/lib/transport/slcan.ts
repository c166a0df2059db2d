import { sleep, type Clock, type Timer } from '../core/clock';
import { DriveError, hasCode, ignore } from '../core/errors';
import { Signal, waitFor } from '../core/signal';
import { badSetting } from '../model/options';
import type { CanFrame } from './can';
import { frameMs } from './can-load';
import type { CanAdapter, CanConnection, CanEvents } from './can-port';
import { openSerial, type SerialConnection } from './serial';
import { decodeSlcan, encodeSlcan, SLCAN_BITRATES, SLCAN_ERROR, SLCAN_OK } from './slcan-codec';
import { splitAfter } from './text-splitter';

/** Some firmware never answers a command, so silence counts as consent. */
const REPLY_MS = 150;
const CHECK_MS = 250;
/** Limits are counted in checks, so that a pause of this process is not blamed on the adapter. */
const UNHEARD_CHECKS = 4;
const STUCK_CHECKS = 8;
const MAX_UNWRITTEN = 32;
const LAST_FRAMES_MS = 30;
/** In the reply to `F`: error warning, overrun, error passive and bus error. */
const ERROR_FLAGS = 0xac;

export interface SlcanSettings {
  path: string;
  baudRate: number;
  bitrate: number;
  listenOnly: boolean;
}

class SlcanConnection implements CanConnection {
  readonly receive = splitAfter(SLCAN_OK + SLCAN_ERROR, (line) => this.handle(line));
  private readonly reply = new Signal<string>();
  private readonly setBitrate: string;
  private serial?: SerialConnection;
  private watch?: Timer;
  private tellsStatus = false;
  private unwritten = 0;
  private checksSinceWritten = 0;
  private checksSinceStatus = 0;
  /** Counts from the first frame sent after the last one received. */
  private checksUnheard?: number;

  constructor(
    private readonly settings: SlcanSettings,
    private readonly events: CanEvents,
    private readonly clock: Clock,
  ) {
    this.setBitrate = `S${SLCAN_BITRATES.indexOf(settings.bitrate)}`;
  }

  async start(serial: SerialConnection): Promise<void> {
    const { path, bitrate, listenOnly } = this.settings;
    this.serial = serial;
    // An earlier user may have left half a line and an open channel, so either answer is fine here.
    await this.ask('');
    await this.ask('C');
    // A slow adapter's refusal of `C` can arrive now, so only a second refusal counts.
    if (
      (await this.ask(this.setBitrate)) === SLCAN_ERROR &&
      (await this.ask(this.setBitrate)) === SLCAN_ERROR
    ) {
      throw new DriveError(
        'CONFIG',
        `the adapter on ${path} refuses ${bitrate} bit/s; choose another bit rate`,
      );
    }
    if ((await this.ask(listenOnly ? 'L' : 'O')) === SLCAN_ERROR) {
      throw listenOnly
        ? new DriveError('CONFIG', `the adapter on ${path} has no listen-only mode; use another adapter`)
        : new DriveError('OFFLINE', `the adapter on ${path} refuses to open; unplug it and plug it back in`);
    }
    await this.ask('F');
    this.watch = this.clock.every(CHECK_MS, () => this.check());
  }

  write(frame: CanFrame): boolean {
    if (this.unwritten >= MAX_UNWRITTEN) return false;
    this.checksUnheard ??= 0;
    this.put(encodeSlcan(frame));
    return true;
  }

  async close(): Promise<void> {
    const wasLost = this.events.signal.reason instanceof DriveError;
    const orderly = this.watch !== undefined && !wasLost;
    this.watch?.cancel();
    if (orderly) {
      // Closing the channel throws away what the adapter has not yet sent, which may be a stop.
      await sleep(this.clock, LAST_FRAMES_MS);
      this.put('C\r');
      await sleep(this.clock, LAST_FRAMES_MS);
    }
    if (!orderly || this.unwritten) await this.serial?.discard();
    await this.serial?.close();
  }

  private put(text: string): void {
    this.unwritten++;
    this.serial?.write(text, () => {
      this.unwritten--;
      this.checksSinceWritten = 0;
    });
  }

  private ask(command: string): Promise<string | void> {
    const answer = waitFor(this.reply, () => true, {
      clock: this.clock,
      timeoutMs: REPLY_MS,
      onTimeout: () => new DriveError('TIMEOUT', 'no answer'),
      signal: this.events.signal,
    });
    this.put(`${command}\r`);
    return answer.catch((error: Error) => (hasCode(error, 'TIMEOUT') ? ignore() : Promise.reject(error)));
  }

  private handle(message: string): void {
    const line = message.slice(0, -1).trim();
    if (/^[tTrR]/.test(line)) {
      const frame = decodeSlcan(line);
      if (!frame) return this.events.errorFrame();
      this.checksUnheard = undefined;
      return this.events.frame(frame);
    }
    if (/^F[\dA-F]{2}$/i.test(line)) {
      this.tellsStatus = true;
      this.checksSinceStatus = 0;
      if (parseInt(line.slice(1), 16) & ERROR_FLAGS) this.events.errorFrame();
    }
    if (this.watch && message.endsWith(SLCAN_ERROR)) {
      this.checksSinceStatus = 0;
      this.events.refused();
    }
    this.reply.emit(message.slice(-1));
  }

  private check(): void {
    if (this.unwritten) this.checksSinceWritten++;
    if (this.tellsStatus) this.checksSinceStatus++;
    if (Math.max(this.checksSinceWritten, this.checksSinceStatus) > STUCK_CHECKS) {
      const text = `the adapter on ${this.settings.path} has stopped answering; unplug it and plug it back in`;
      return this.events.lost(new DriveError('OFFLINE', text));
    }
    if (this.checksUnheard !== undefined && ++this.checksUnheard > UNHEARD_CHECKS) {
      // With nobody to acknowledge them, frames wait in the adapter until the cable is back. Restarting the
      // channel drops them. It also ends bus-off, and sets up an adapter that was still booting.
      this.checksUnheard = undefined;
      this.put(`C\r${this.setBitrate}\rO\r`);
    }
    if (this.tellsStatus) this.put('F\r');
  }
}

export function slcanAdapter(settings: SlcanSettings, clock: Clock, open = openSerial): CanAdapter {
  const { path, baudRate, bitrate } = settings;
  if (!path) throw badSetting('Port', path, 'a serial port, such as /dev/ttyACM0 or COM3');
  if (!SLCAN_BITRATES.includes(bitrate)) {
    throw badSetting('Bit rate', bitrate, `one of ${SLCAN_BITRATES.join(', ')} for an slcan adapter`);
  }
  return {
    name: path,
    remoteFrames: true,
    durationMs(frame) {
      const characters = (frame.extended ? 11 : 6) + (frame.remote ? 0 : frame.data.length * 2);
      return Math.max(frameMs(frame, bitrate), (characters * 10 * 1000) / baudRate);
    },
    async connect(events) {
      const connection = new SlcanConnection(settings, events, clock);
      const serial = await open({ path, baudRate }, { data: connection.receive, lost: events.lost }, clock);
      try {
        await connection.start(serial);
      } catch (error) {
        await connection.close();
        throw error;
      }
      return connection;
    },
  };
}
