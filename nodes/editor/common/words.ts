import type { Wording } from '../../lib/model/options';
import { RED } from './red';

/**
 * The string `key` of the locales, where the first part of a key is its file's name.
 * `{name}` is filled in here, because i18next would read a user's text as a template.
 */
export function t(key: string, values: Readonly<Record<string, string | number>> = {}): string {
  const catalog = RED.nodes.registry.getNodeSetForType('drive-bus')?.id ?? '';
  return RED._(`${catalog}:${key}`).replace(/\{(\w+)\}/g, (whole, name: string) =>
    String(values[name] ?? whole),
  );
}

/** For names that a protocol may add to: the translation if there is one. */
export function tOr(key: string, fallback: string): string {
  const text = t(key);
  return text.endsWith(key) ? fallback : text;
}

export function worded(wording: Wording): string {
  return t('common.language') === 'ja' ? wording.ja : wording.en;
}

export function bitrateText(bitrate: number): string {
  if (bitrate % 1_000_000 === 0) return `${bitrate / 1_000_000} Mbit/s`;
  return bitrate % 1000 === 0 ? `${bitrate / 1000} kbit/s` : `${bitrate} bit/s`;
}
