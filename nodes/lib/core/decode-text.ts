const SAMPLE_BYTES = 4096;
const KANA = /[\u3040-\u30ff]/;
const KANJI_PAIR = /[\u4e00-\u9fff]{2}/;
const NOT_ASCII = /[^\0-\x7f]/g;
/** A Western word with an accent, as Shift JIS misreads it: one odd character against Latin letters. */
const INSIDE_WORD = /[a-z][^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f][a-z]/gi;
const XML_ENCODING = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/i;
const HABITUAL = /^(utf|iso-?8859-1$|latin-?1$|windows-1252|(us-)?ascii)/i;

function strictly(encoding: string, data: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(data);
  } catch {
    return undefined;
  }
}

function wideEncoding(data: Uint8Array): string | undefined {
  if (data[0] === 0xff && data[1] === 0xfe) return 'utf-16le';
  if (data[0] === 0xfe && data[1] === 0xff) return 'utf-16be';
  const sample = data.subarray(0, SAMPLE_BYTES);
  const zerosAt = (parity: number): number =>
    sample.filter((byte, place) => byte === 0 && place % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > sample.length / 4 && even < odd / 8) return 'utf-16le';
  return even > sample.length / 4 && odd < even / 8 ? 'utf-16be' : undefined;
}

function count(text: string, pattern: RegExp): number {
  let found = 0;
  while (pattern.test(text)) found++;
  return found;
}

function looksJapanese(text: string): boolean {
  if (KANA.test(text)) return true;
  return KANJI_PAIR.test(text) && count(text, INSIDE_WORD) < count(text, NOT_ASCII);
}

// Some Node versions decode "windows-1252" as Latin-1, which lacks these.
const WINDOWS_80_TO_9F = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const DOS_80_TO_9F = 'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒ';
/** In Windows-1252 these bytes would be quotation marks, or nothing, in the middle of a word. */
const DOS_UMLAUT = /[a-z][\x81\x84\x94][a-z]/i;
const DOS_SIGNS: Readonly<Record<string, string>> = { '\xe1': 'ß', '\xe6': 'µ', '\xf8': '°', '\xfd': '²' };

function latin1(data: Uint8Array): string {
  return Buffer.from(data.buffer, data.byteOffset, data.length).toString('latin1');
}

function western(data: Uint8Array): string {
  const isDos = DOS_UMLAUT.test(latin1(data));
  const table = isDos ? DOS_80_TO_9F : WINDOWS_80_TO_9F;
  const codes = Array.from({ length: 0x100 }, (_, byte) => {
    const same = String.fromCharCode(byte);
    return (table[byte - 0x80] ?? ((isDos && DOS_SIGNS[same]) || same)).charCodeAt(0);
  });
  const wide = Buffer.alloc(data.length * 2);
  data.forEach((byte, place) => wide.writeUInt16LE(codes[byte] ?? byte, place * 2));
  return wide.toString('utf16le');
}

/** Tools declare Latin-1 or UTF-8 whatever they write, so only another code page is believed. */
function asDeclared(data: Uint8Array): string | undefined {
  const declared = XML_ENCODING.exec(latin1(data.subarray(0, 200)))?.[1];
  return declared && !HABITUAL.test(declared) ? strictly(declared, data) : undefined;
}

/** A byte that was pasted in from a code page must not spoil the rest. */
function asMostlyUtf8(data: Uint8Array): string | undefined {
  const text = new TextDecoder().decode(data);
  const broken = count(text, /\ufffd/g);
  return count(text, NOT_ASCII) - broken > broken ? text : undefined;
}

function decode(data: Uint8Array): string {
  const wide = wideEncoding(data);
  if (wide) return new TextDecoder(wide).decode(data);
  if (data[0] === 0xef && data[1] === 0xbb && data[2] === 0xbf) return new TextDecoder().decode(data);
  const certain = strictly('utf-8', data) ?? asDeclared(data) ?? asMostlyUtf8(data);
  if (certain !== undefined) return certain;
  const japanese = strictly('shift_jis', data);
  return japanese !== undefined && looksJapanese(japanese) ? japanese : western(data);
}

/** A text file as people save them: UTF-8, UTF-16, Shift JIS or a Western code page, with or without a mark. */
export function decodeText(data: Uint8Array): string {
  return decode(data).replace(/^\ufeff+/, '');
}
