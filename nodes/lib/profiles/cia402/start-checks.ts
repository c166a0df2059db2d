import { DriveError } from '../../core/errors';
import type { DeviceSettings } from '../../model/settings';
import type { ObjectReader } from './object-access';
import { OBJECTS } from './objects';
import type { Cia402Quirks } from './quirks';

async function abortOptionIsOff(objects: ObjectReader): Promise<string | undefined> {
  const option = await objects.readOptional(OBJECTS.abortConnection);
  return option === 0 ? '6007h is 0 (no action), set it to 1 (fault) or 3 (quick stop)' : undefined;
}

/** Throws unless the drive obeys the bus and, by motion rule 4, would stop without it. */
export async function checkBeforeStart(
  objects: ObjectReader,
  statusword: number,
  quirks: Pick<Cia402Quirks, 'ignoresCommands' | 'ignoresLinkLoss'>,
  { name, runWithoutWatchdog }: DeviceSettings,
): Promise<void> {
  const deaf = await quirks.ignoresCommands?.(objects, statusword);
  if (deaf) throw new DriveError('REJECTED', `${name} ignores bus commands: ${deaf}`);
  if (runWithoutWatchdog) return;
  const reason = await (quirks.ignoresLinkLoss ? quirks.ignoresLinkLoss(objects) : abortOptionIsOff(objects));
  if (reason) {
    throw new DriveError(
      'CONFIG',
      `${name} could keep running after a lost link: ${reason}; or allow running without a watchdog in the device's settings`,
    );
  }
}
