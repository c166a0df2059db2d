import type { Clock, Timer } from '../core/clock';
import { DriveError } from '../core/errors';
import type { SimulatedEvent } from './simulated-drive';

const DEFAULT_DELAY_MS = 200;
const MAX_DELAY_MS = 600000;

export function unsupportedEvent(event: SimulatedEvent): DriveError {
  return new DriveError('UNSUPPORTED', `this simulated device has no "${event}" event; try "power-cycle"`);
}

export function unknownAlarm(code: number, example: number): DriveError {
  return new DriveError('INVALID', `${code} is not an alarm code of this drive; use one such as ${example}`);
}

/** One drive's connection to any bus: the `silence`, `slow` and `resume` events. */
export class Cable {
  /** While false, the drive must neither hear nor send. */
  connected = true;
  /** How late replies are. */
  delayMs = 0;
  private readonly lateReplies = new Set<Timer>();

  constructor(private readonly clock: Clock) {}

  /** False for an event that is not the cable's. */
  inject(event: SimulatedEvent, code = DEFAULT_DELAY_MS): boolean {
    if (event === 'silence') {
      this.connected = false;
    } else if (event === 'resume') {
      this.connected = true;
      this.delayMs = 0;
    } else if (event === 'slow') {
      if (!(code >= 0 && code <= MAX_DELAY_MS)) {
        throw new DriveError('INVALID', `${code} is not a delay; give 0 to ${MAX_DELAY_MS} ms`);
      }
      this.delayMs = code;
    } else {
      return false;
    }
    return true;
  }

  /** Runs `send` at once, or late if the drive is slow or takes `workMs`. Not if the cable is cut by then. */
  reply(send: () => void, workMs = 0): void {
    if (this.delayMs + workMs === 0) {
      if (this.connected) send();
      return;
    }
    const timer = this.clock.after(this.delayMs + workMs, () => {
      this.lateReplies.delete(timer);
      if (this.connected) send();
    });
    this.lateReplies.add(timer);
  }

  /** For a restart, and for closing. */
  dropReplies(): void {
    for (const timer of this.lateReplies) timer.cancel();
    this.lateReplies.clear();
  }
}
