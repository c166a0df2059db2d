import fs from 'node:fs';
import { decodeText } from '../../core/decode-text';
import { messageOf } from '../../core/errors';
import { refusal, type DeviceFile } from './device-file';
import { readEds } from './eds';
import { readEsi } from './esi';

export const LARGEST_FILE_BYTES = 32 * 1024 * 1024;

const OTHER_KINDS: readonly [RegExp, string][] = [
  [/^%PDF/, 'a PDF'],
  [/^PK\x03\x04/, 'a ZIP archive or an Office document; unpack it first'], // eslint-disable-line no-control-regex
  [/^(\x1f\x8b|7z\xbc|Rar!)/, 'an archive; unpack it first'], // eslint-disable-line no-control-regex
  [/^(\x89PNG|\xff\xd8\xff|GIF8)/, 'a picture'],
  [/^\xd0\xcf\x11\xe0/, 'an Office document'], // eslint-disable-line no-control-regex
  [/^MZ/, 'a Windows program'],
  [/^\{\\rtf/, 'an RTF document; save it as plain text'],
  [/^\s*(\{|\[\s*\{)/, 'JSON'],
  [/#Profibus_DP/i, 'a PROFIBUS GSD'],
];

function checkSize(bytes: number): void {
  if (bytes > LARGEST_FILE_BYTES) throw refusal('it is larger than 32 MB, which is the limit');
}

/** Reads an EDS, a DCF or an ESI, whatever its name and encoding. Throws `CONFIG`. */
export function readDeviceFile(content: Uint8Array | string): DeviceFile {
  checkSize(content.length);
  const start = content.slice(0, 1024);
  const head = typeof start === 'string' ? start : Buffer.from(start).toString('latin1');
  const kind = OTHER_KINDS.find(([mark]) => mark.test(head))?.[1];
  if (kind) throw refusal(`it is not an EDS, a DCF or an ESI, but ${kind}`);
  const text = typeof content === 'string' ? content.replace(/^\ufeff+/, '') : decodeText(content);
  const first = /\S/.exec(text)?.[0];
  if (first === undefined) throw refusal('it is empty');
  return first === '<' ? readEsi(text) : readEds(text);
}

/** Looks at the size before it reads, and never waits on a pipe or a device. */
export function readFileBytes(path: string): Buffer {
  let stats: fs.Stats;
  try {
    stats = fs.statSync(path);
    if (stats.isFile() && stats.size <= LARGEST_FILE_BYTES) return fs.readFileSync(path);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw refusal(missing ? `there is no file at ${path}` : `it cannot be read: ${messageOf(error)}`);
  }
  checkSize(stats.size);
  throw refusal(`${path} is ${stats.isDirectory() ? 'a folder' : 'not a plain file'}`);
}
