import type { Clock, Timer } from '../core/clock';
import { ignore, toDriveError, type DriveError } from '../core/errors';
import { Signal } from '../core/signal';
import type { WireState } from '../model/fieldbus';

const FIRST_RETRY_MS = 100;
const SLOWEST_RETRY_MS = 2000;
/** A connection that ends sooner than this does not restart the back-off. */
const SETTLED_MS = 5000;

export interface Connection {
  /** Called once, also after a loss. Resolves in bounded time, once the port is free. */
  close(): Promise<void>;
}

export interface Attempt {
  /** Ends this connection and starts over. Only the first call counts, and none after closing. */
  readonly lost: (reason: DriveError) => void;
  /** Aborts when the connection is lost or no longer wanted, so that a slow opening can give up. */
  readonly signal: AbortSignal;
}

/** Keeps one connection open: it retries with back-off, and never has two at once. */
export class Reopener<C extends Connection> {
  /** Fires when the wire comes up, when it goes down, and when the reason changes. */
  readonly state = new Signal<WireState>();
  /** Set while the wire is up, from just before `state` says so. */
  current: C | undefined;
  private attempt?: AbortController;
  private lifetime: Promise<void> = Promise.resolve();
  private retry?: Timer;
  private retryMs = FIRST_RETRY_MS;
  private reported?: string;
  private wanted = false;

  /** `connect` frees whatever it opened before it rejects. Its error is the wire's reason for being down. */
  constructor(
    private readonly clock: Clock,
    private readonly connect: (attempt: Attempt) => Promise<C>,
  ) {}

  open(): void {
    if (this.wanted) return;
    this.wanted = true;
    this.reported = undefined;
    this.begin();
  }

  /** Resolves once the port is free, even if it was still being opened. No event follows this call. */
  async close(): Promise<void> {
    this.wanted = false;
    this.current = undefined;
    this.retry?.cancel();
    this.attempt?.abort();
    await this.lifetime;
  }

  private begin(): void {
    const attempt = (this.attempt = new AbortController());
    this.lifetime = this.lifetime.then(async () => {
      if (!attempt.signal.aborted) await this.live(attempt);
      if (!this.wanted || this.attempt !== attempt) return;
      this.retry = this.clock.after(this.retryMs, () => this.begin());
      this.retryMs = Math.min(this.retryMs * 2, SLOWEST_RETRY_MS);
    });
  }

  private async live(attempt: AbortController): Promise<void> {
    const { signal } = attempt;
    const ended = new Promise((resolve) => signal.addEventListener('abort', resolve));
    const lost = (reason: DriveError): void => {
      if (signal.aborted) return;
      this.current = undefined;
      attempt.abort(reason);
      if (reason.message === this.reported) return;
      this.reported = reason.message;
      this.state.emit({ up: false, reason });
    };
    let connection: C;
    try {
      connection = await this.connect({ lost, signal });
    } catch (error) {
      return lost(toDriveError(error, 'OFFLINE'));
    }
    if (!signal.aborted) {
      const openedMs = this.clock.now();
      this.current = connection;
      this.reported = undefined;
      this.state.emit({ up: true });
      await ended;
      if (this.clock.now() - openedMs >= SETTLED_MS) this.retryMs = FIRST_RETRY_MS;
    }
    await connection.close().catch(ignore);
  }
}
