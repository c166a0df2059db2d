/** Trims, and folds what a Japanese keyboard or a word processor types into plain ASCII. */
export function tidy(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[\u200b\ufeff]/g, '')
    .trim();
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const HEXADECIMAL = /^(?:0x([\da-f]+)|(\d[\da-f]*)h)$/i;

/** A finite number, or text that can only mean one. Empty text and "1,500" are not numbers. */
export function parseNumber(input: unknown): number | undefined {
  if (typeof input === 'number') return Number.isFinite(input) ? input : undefined;
  if (typeof input !== 'string') return undefined;
  const text = tidy(input);
  if (DECIMAL.test(text)) return parseNumber(Number(text));
  const digits = HEXADECIMAL.exec(text);
  return digits ? parseNumber(parseInt(digits[1] ?? digits[2] ?? '', 16)) : undefined;
}

export function parseBoolean(input: unknown): boolean | undefined {
  if (typeof input === 'boolean') return input;
  if (typeof input !== 'string' && typeof input !== 'number') return undefined;
  const text = tidy(String(input)).toLowerCase();
  if (['true', 'yes', 'on', '1'].includes(text)) return true;
  return ['false', 'no', 'off', '0'].includes(text) ? false : undefined;
}

/** Splits "30 Hz" into its number and its unit, which is empty for a bare number. */
export function parseQuantity(input: unknown): { value: number; unit: string } | undefined {
  const bare = parseNumber(input);
  if (bare !== undefined) return { value: bare, unit: '' };
  if (typeof input !== 'string') return undefined;
  const parts = /^([+-]?[\d.]+)\s*([^\d\s.,+-].*)$/.exec(tidy(input));
  const value = parseNumber(parts?.[1]);
  return value === undefined || !parts?.[2] ? undefined : { value, unit: parts[2] };
}

export function isBlank(input: unknown): boolean {
  return input === undefined || input === null || (typeof input === 'string' && tidy(input) === '');
}

export function isRecord(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input) && !ArrayBuffer.isView(input);
}

export function hex(value: number, digits = 4): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

/** A user's value, short enough for an error text. */
export function quote(input: unknown): string {
  if (typeof input === 'string') return JSON.stringify(input.length > 60 ? `${input.slice(0, 60)}…` : input);
  if (Array.isArray(input)) return 'an array';
  if (ArrayBuffer.isView(input)) return 'a buffer';
  if (typeof input === 'function') return 'a function';
  return isRecord(input) ? 'an object' : String(input);
}
