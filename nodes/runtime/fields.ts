import { badSetting, readList } from '../lib/model/options';
import type { Config } from './config-nodes';

/** The process data fields chosen in a pdo-in or pdo-out node. */
export function readFields({ fields }: Config): string[] {
  return readList('Fields', fields, 1024).map((field) => {
    if (typeof field === 'string' || typeof field === 'number') return String(field).trim();
    throw badSetting('Fields', field, 'a list of names');
  });
}
