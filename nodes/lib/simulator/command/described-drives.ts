import { DriveError, toDriveError } from '../../core/errors';
import { readDeviceFile, readFileBytes } from '../../dictionary/files/read-device-file';
import type { SimulatedDriveSettings } from '../simulated-drive';
import { DESCRIBED_PROFILES, type Invocation } from './arguments';

/** The drives to serve, each with what `--eds` says of it. Throws `CONFIG`. */
export function describedDrives(
  { drives, eds, product, protocol }: Invocation,
  warn: (text: string) => void,
): SimulatedDriveSettings[] {
  if (eds === undefined) return drives;
  try {
    const file = readDeviceFile(readFileBytes(eds));
    const suits = file.format === 'esi' ? 'ethercat' : 'canopen';
    if (protocol !== suits) {
      throw new DriveError('CONFIG', `this ${file.format.toUpperCase()} needs --protocol ${suits}`);
    }
    for (const { line, text } of file.warnings) warn(`${eds}:${line}: ${text}`);
    return drives.map(({ profile, address }) => ({
      profile,
      address,
      description: DESCRIBED_PROFILES.includes(profile) ? file.describe({ address, product }) : undefined,
    }));
  } catch (error) {
    throw toDriveError(error, 'CONFIG').about('--eds');
  }
}
