import type { Clock, Timer } from '../core/clock';
import { DriveError, ignore, toDriveError } from '../core/errors';
import type { Notice } from './api';
import { Bus } from './bus';
import { changesDrive, NOTICES, PING_MS, toPlain, type FromEngine, type ToEngine } from './messages';
import { Outbox } from './outbox';
import { busName, type RawSettings } from './settings';

type Call = Extract<ToEngine, { kind: 'call' }>;

/** The engine's end of the channel to Node-RED. It keeps motion rule 5. */
export class Host {
  bus?: Bus;
  private opening?: Promise<Bus>;
  private early: Call[] | undefined = [];
  private readonly outbox: Outbox;
  private epoch = 0;
  private stalled = false;
  private heardAtMs = 0;
  private checkedAtMs = 0;
  private guard?: Timer;

  constructor(
    private readonly send: (message: FromEngine) => void,
    private readonly clock: Clock,
  ) {
    this.outbox = new Outbox((replies, events) => send({ kind: 'batch', replies, events }), clock);
  }

  receive(message: Exclude<ToEngine, { kind: 'close' }>): void {
    // If this process was the one that stood still, its timer may not have had its turn yet.
    this.checkFlow();
    this.heardAtMs = this.clock.now();
    this.stalled = false;
    switch (message.kind) {
      case 'open':
        this.opening = this.open(message.settings);
        this.opening.catch(ignore);
        return;
      case 'call':
        if (this.early) this.early.push(message);
        else void this.serve(message);
        return;
      case 'ping':
        // A flow that hears of the stop must already be able to start the drive again.
        this.outbox.hold(message.epoch !== this.epoch);
        return this.send({ kind: 'pong', epoch: this.epoch });
      case 'ack':
        return this.outbox.acknowledge();
    }
  }

  /** Stops the drives in good order. */
  async close(): Promise<void> {
    this.guard?.cancel();
    const bus = await this.opening?.catch(ignore);
    await bus?.close();
    this.outbox.flush();
  }

  private async open(settings: RawSettings): Promise<Bus> {
    try {
      this.bus = await Bus.open(settings, this.clock, this.outbox.publish);
    } catch (error) {
      this.send({ kind: 'opened', error: toPlain(toDriveError(error, 'CONFIG').about(busName(settings))) });
      throw error;
    }
    this.send({ kind: 'opened' });
    const { early = [] } = this;
    this.early = undefined;
    for (const call of early) void this.serve(call);
    this.heardAtMs = this.checkedAtMs = this.clock.now();
    this.guard = this.clock.every(PING_MS, () => this.checkFlow());
    return this.bus;
  }

  private checkFlow(): void {
    const { bus } = this;
    if (!bus || !this.guard || this.stalled) return;
    const { flowTimeoutMs } = bus.settings;
    const nowMs = this.clock.now();
    const ownPauseMs = nowMs - this.checkedAtMs;
    this.checkedAtMs = nowMs;
    // The last ping may have left one period before the stall began.
    if (nowMs - this.heardAtMs <= flowTimeoutMs + PING_MS) return;
    this.stalled = true;
    this.epoch++;
    this.outbox.hold(true);
    const culprit = ownPauseMs > flowTimeoutMs ? 'its engine process' : 'Node-RED';
    const cause = `${culprit} did not respond for ${flowTimeoutMs / 1000} s`;
    bus.stopAll(cause);
    const notice: Notice = {
      notice: 'warning',
      text: `${cause}, so the drives were stopped; they need a new run command`,
    };
    this.outbox.publish(NOTICES, notice, false);
  }

  private async serve({ id, epoch, method, args }: Call): Promise<void> {
    try {
      const bus = this.bus as Bus;
      if (epoch !== this.epoch && changesDrive(method, args)) {
        throw new DriveError(
          'SUPERSEDED',
          `${bus.settings.name}: Node-RED stalled beyond the flow timeout, which voids this command; send it again`,
        );
      }
      const result = await (bus[method] as (...rest: unknown[]) => Promise<unknown>).apply(bus, args);
      this.outbox.reply([id, null, result]);
    } catch (error) {
      this.outbox.reply([id, toPlain(error)]);
    }
  }
}
