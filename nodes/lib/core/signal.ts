import type { Clock } from './clock';
import { toDriveError, type DriveError } from './errors';

export type Unsubscribe = () => void;

export interface Source<T> {
  on(listener: (value: T) => void): Unsubscribe;
}

/** One typed event. Listeners may come and go while it fires. */
export class Signal<T = void> implements Source<T> {
  private listeners: readonly ((value: T) => void)[] = [];

  /** Lets a producer skip work that nobody would see. */
  get observed(): boolean {
    return this.listeners.length > 0;
  }

  on(listener: (value: T) => void): Unsubscribe {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  emit(value: T): void {
    for (const listener of this.listeners) listener(value);
  }
}

export interface WaitOptions {
  clock: Clock;
  timeoutMs: number;
  onTimeout: () => DriveError;
  signal?: AbortSignal;
}

/** The first value from now on that passes `test`. An error thrown by `test` ends the wait. */
export function waitFor<T>(source: Source<T>, test: (value: T) => boolean, options: WaitOptions): Promise<T> {
  const { clock, timeoutMs, onTimeout, signal } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const cleanUp = (): void => {
      timer.cancel();
      unsubscribe();
      signal?.removeEventListener('abort', abort);
    };
    const fail = (error: unknown): void => {
      cleanUp();
      reject(toDriveError(error));
    };
    const abort = (): void => fail(signal?.reason);
    const timer = clock.after(timeoutMs, () => fail(onTimeout()));
    const unsubscribe = source.on((value) => {
      try {
        if (!test(value)) return;
        cleanUp();
        resolve(value);
      } catch (error) {
        fail(error);
      }
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}
