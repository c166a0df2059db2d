import type { Clock, Timer } from '../core/clock';
import { DriveError } from '../core/errors';
import type { Run, RunKeeper } from './run-keeper';

/** Rule 9: a jog lasts only while it is repeated. */
export class JogTimer {
  private timer?: Timer;
  private repeatedAtMs = -Infinity;
  private interrupted = false;

  constructor(
    private readonly keeper: RunKeeper,
    private readonly timeoutMs: number,
    private readonly clock: Clock,
  ) {
    keeper.ended.on(({ run, by }) => {
      this.timer?.cancel();
      this.interrupted = run.kind === 'jog' && !(by !== undefined && run.owners.has(by));
    });
  }

  /** A button still held after a trip, an outage or somebody else's stop is not a fresh command. */
  requireReleased(): void {
    const now = this.clock.now();
    this.interrupted &&= now - this.repeatedAtMs < this.timeoutMs;
    this.repeatedAtMs = now;
    if (!this.interrupted) return;
    throw (
      this.keeper.monitor.obstacle() ??
      new DriveError('SUPERSEDED', 'the jog was interrupted; let go, then jog again')
    );
  }

  repeat(run: Run): void {
    this.timer?.cancel();
    this.timer = this.clock.after(this.timeoutMs, () => {
      if (run.kind !== 'jog') return;
      this.keeper.stopBecause(`the jog was not repeated within ${this.timeoutMs} ms`);
      this.interrupted = false;
    });
  }
}
