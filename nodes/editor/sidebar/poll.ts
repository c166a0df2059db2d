/** Repeats a job while it is on, with a rest between runs, so that a slow bus is never asked twice at once. */
export class Poll {
  private timer?: number;
  private turn = 0;
  private on = false;

  /** A job drops its answer once `current()` is false: the user has moved on. It reports its own failures. */
  constructor(
    private readonly restMs: number,
    private readonly job: (current: () => boolean) => Promise<void>,
  ) {}

  set(on: boolean): void {
    if (on === this.on) return;
    this.on = on;
    this.restart();
  }

  restart(): void {
    clearTimeout(this.timer);
    const turn = ++this.turn;
    if (this.on) void this.run(() => turn === this.turn);
  }

  private async run(current: () => boolean): Promise<void> {
    await this.job(current);
    if (current()) this.timer = window.setTimeout(() => void this.run(current), this.restMs);
  }
}
