import { DriveError } from '../lib/core/errors';
import { isBlank, isRecord, parseNumber } from '../lib/core/text';
import type { DeviceDescription } from '../lib/dictionary/device-description';
import type { DeviceFile } from '../lib/dictionary/files/device-file';
import type { RawSettings } from '../lib/engine/settings';
import { findConfigNode } from '../runtime/config-nodes';
import { loadDeviceFile } from '../runtime/device-file';
import type { Call } from './call';
import type { DeviceFileView } from './views';

/** A dialog asks again at every pause in the typing, and reading a large file holds up the flows. */
const KEPT_MS = 10_000;

let latest: { key: string; file: DeviceFile; expiry: NodeJS.Timeout } | undefined;

function load({ RED, mayWrite }: Call, { name, fileName, content, file }: RawSettings): DeviceFile {
  const uploaded = typeof content === 'string' && !isBlank(content);
  if (!uploaded && !mayWrite) {
    throw new DriveError('INVALID', 'a file on the server is read only for a user who may write');
  }
  const settings = uploaded ? { name, fileName, content } : { name, file };
  const key = JSON.stringify(settings);
  if (latest?.key !== key) {
    const loaded = loadDeviceFile(settings, RED.settings.userDir);
    clearTimeout(latest?.expiry);
    latest = { key, file: loaded, expiry: setTimeout(() => (latest = undefined), KEPT_MS).unref() };
  }
  return latest.file;
}

/** From the drive-eds settings that came with the request, or else from the deployed node. */
export function descriptionFor(call: Call, device: RawSettings): DeviceDescription | undefined {
  const { deviceFile } = call.body;
  if (!isRecord(deviceFile)) return findConfigNode(call.RED, 'drive-eds', device.eds)?.describe(device);
  const address = parseNumber(device.address) ?? 1;
  return load(call, deviceFile).describe({ address, product: deviceFile.product });
}

export async function summary(call: Call): Promise<DeviceFileView> {
  const { deviceFile } = call.body;
  if (!isRecord(deviceFile)) throw new DriveError('INVALID', "the request must give the file's settings");
  const { format, products, warnings } = load(call, deviceFile);
  return { format, products, warnings };
}
