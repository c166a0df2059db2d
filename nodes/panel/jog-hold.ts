import type { Clock, Timer } from '../lib/core/clock';
import { Refusal } from './refusal';

interface Hold<Holder> {
  holder: Holder;
  repeat: () => Promise<unknown>;
  ended: (error: unknown) => void;
  timeoutMs: number;
  heardAtMs: number;
  timer?: Timer;
}

/**
 * One finger on a jog button. Only a press begins a hold, and a hold that has ended stays ended: repeats
 * that were held up in the network must not start the motor again.
 */
export class JogHold<Holder> {
  private hold?: Hold<Holder>;

  constructor(private readonly clock: Clock) {}

  get held(): boolean {
    return this.hold !== undefined;
  }

  /** `ended` is called once, with the error if it was not a release or a stop that ended the jog. */
  press(options: Omit<Hold<Holder>, 'heardAtMs' | 'timer'>): void {
    this.hold = { ...options, heardAtMs: this.clock.now() };
    this.keep(options.holder);
  }

  keep(holder: Holder): void {
    const { hold, clock } = this;
    if (!hold || hold.holder !== holder) return;
    const lapse = (): void => this.end(new Refusal('jogLapsed'));
    if (clock.now() - hold.heardAtMs >= hold.timeoutMs) return lapse();
    hold.heardAtMs = clock.now();
    hold.timer?.cancel();
    hold.timer = clock.after(hold.timeoutMs, lapse);
    hold.repeat().catch((error: unknown) => this.hold === hold && this.end(error));
  }

  release(holder: Holder): void {
    if (this.hold?.holder === holder) this.end();
  }

  end(error?: unknown): void {
    const { hold } = this;
    this.hold = undefined;
    hold?.timer?.cancel();
    hold?.ended(error);
  }
}
