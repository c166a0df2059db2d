import { existsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { DriveError, toDriveError } from '../lib/core/errors';
import { isBlank } from '../lib/core/text';
import type { DeviceFile } from '../lib/dictionary/files/device-file';
import { readDeviceFile, readFileBytes } from '../lib/dictionary/files/read-device-file';
import type { RawSettings } from '../lib/engine/settings';

/** An upload is kept as bytes, since its encoding is not known in the browser. */
const UPLOAD = /^(base64:|data:[\w/+.-]*;base64,)/;

function text(input: unknown): string {
  return typeof input === 'string' && !isBlank(input) ? input : '';
}

/** Windows copies a path with quotes around it. */
function resolve(file: string, userDir: string | undefined): string {
  const typed = file
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .replace(/^~(?=[\\/])/, () => os.homedir());
  const inUserDir = path.resolve(userDir ?? '', typed);
  return existsSync(inUserDir) || !existsSync(typed) ? inUserDir : path.resolve(typed);
}

export function deviceFileName(config: RawSettings): string {
  return text(config.name) || text(config.fileName) || path.basename(text(config.file)) || 'the device file';
}

/** From a drive-eds node's settings. A relative path starts in Node-RED's user folder. Throws `CONFIG`. */
export function loadDeviceFile(config: RawSettings, userDir: string | undefined): DeviceFile {
  const [content, file] = [text(config.content), text(config.file)];
  try {
    const mark = UPLOAD.exec(content)?.[0];
    if (content) return readDeviceFile(mark ? Buffer.from(content.slice(mark.length), 'base64') : content);
    if (file) return readDeviceFile(readFileBytes(resolve(file, userDir)));
    throw new DriveError('CONFIG', 'no file is chosen; upload one, or give its path');
  } catch (error) {
    throw toDriveError(error, 'CONFIG').about(deviceFileName(config));
  }
}
