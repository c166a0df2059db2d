import type { Clock, Timer } from '../core/clock';
import type { Unsubscribe } from '../core/signal';
import type { Drive } from '../drive/drive';
import { ALARM_LOOKUP_MS } from '../drive/monitor';
import type { DriveStatus } from '../drive/status';

/** Whether the two differ in measurements at most. */
function sameSituation(one: DriveStatus, other: DriveStatus | undefined): boolean {
  return (
    one.state === other?.state &&
    one.atSpeed === other.atSpeed &&
    one.fault?.code === other.fault?.code &&
    one.reason === other.reason &&
    one.remote === other.remote &&
    one.warnings.length === other.warnings.length &&
    one.warnings.every(({ code }, place) => code === other.warnings[place]?.code)
  );
}

/** Reports every change of state at once, and other changes at most once in `intervalMs`. */
export function feedStatus(
  drive: Drive,
  intervalMs: number,
  clock: Clock,
  publish: (status: DriveStatus, isSample: boolean) => void,
): Unsubscribe {
  let sent: DriveStatus | undefined;
  let pause: Timer | undefined;
  let unnamedFault: { status: DriveStatus; timer: Timer } | undefined;

  const send = (status: DriveStatus): void => {
    const isSample = sameSituation(status, sent);
    sent = status;
    pause?.cancel();
    pause = clock.after(intervalMs, () => {
      pause = undefined;
      update();
    });
    publish(status, isSample);
  };

  const endWaitForName = (announce: boolean): void => {
    const held = unnamedFault;
    unnamedFault = undefined;
    held?.timer.cancel();
    if (held && announce) send(held.status);
  };

  const update = (): void => {
    const status = drive.status();
    // A flow that acts on "fault" wants to know which one, and that is a moment behind.
    if (status.state === 'fault' && !status.fault && sent?.state !== 'fault') {
      unnamedFault ??= { status, timer: clock.after(ALARM_LOOKUP_MS, () => endWaitForName(true)) };
      return;
    }
    endWaitForName(status.state !== 'fault');
    if (!sameSituation(status, sent) || (!pause && JSON.stringify(status) !== JSON.stringify(sent)))
      send(status);
  };

  const unsubscribe = drive.monitor.changed.on(update);
  update();
  return () => {
    unsubscribe();
    endWaitForName(false);
    pause?.cancel();
  };
}
