import { DriveError } from '../core/errors';
import type { OptionField } from '../model/options';
import type { DeviceSettings } from '../model/settings';
import { EPRS_TO_TIMEOUT, type IoSettings } from './connection-object';
import { DEFAULT_TIMEOUT_MS } from './explicit';
import { MAX_MAC_ID } from './identifiers';

const DEFAULT_WATCHDOG_MS = 1000;
const MIN_GAP_MS = 10;

export const busOptions: readonly OptionField[] = [
  {
    key: 'masterMacId',
    type: 'number',
    label: { en: 'Master MAC ID', ja: 'マスタの MAC ID' },
    hint: {
      en: "This computer's own address. No other node may have it.",
      ja: 'このコンピュータ自身のアドレスです。他のノードと重複しないようにします。',
    },
    min: 0,
    max: MAX_MAC_ID,
    default: 0,
  },
  {
    key: 'responseTimeoutMs',
    type: 'number',
    label: { en: 'Response timeout', ja: '応答タイムアウト' },
    hint: {
      en: 'The longest that a device may take over an explicit message.',
      ja: 'Explicit メッセージの応答を待つ最長時間です。',
    },
    min: 100,
    max: 5000,
    default: DEFAULT_TIMEOUT_MS,
    unit: 'ms',
  },
];

export const deviceOptions: readonly OptionField[] = [
  {
    key: 'connection',
    type: 'choice',
    label: { en: 'I/O connection', ja: 'I/O コネクション' },
    choices: [
      { value: 'poll', label: { en: 'Poll', ja: 'ポーリング' } },
      { value: 'cos', label: { en: 'Change of state', ja: 'チェンジオブステート' } },
    ],
    default: 'poll',
  },
  {
    key: 'pollMs',
    type: 'number',
    label: { en: 'I/O interval', ja: 'I/O 周期' },
    hint: {
      en: 'The poll period, or the shortest time between two changes of state.',
      ja: 'ポーリング周期、またはチェンジオブステートの最短間隔です。',
    },
    min: MIN_GAP_MS,
    max: 250,
    default: 20,
    unit: 'ms',
  },
];

/** Throws `CONFIG` for a watchdog that the polls could not keep fed. */
export function ioSettingsOf({ options, watchdogMs = DEFAULT_WATCHDOG_MS }: DeviceSettings): IoSettings {
  const periodMs = Number(options.pollMs);
  if (watchdogMs < periodMs * EPRS_TO_TIMEOUT) {
    const remedy = `raise it to ${periodMs * EPRS_TO_TIMEOUT} ms, or shorten the "I/O interval"`;
    throw new DriveError(
      'CONFIG',
      `the watchdog time, ${watchdogMs} ms, is less than ${EPRS_TO_TIMEOUT} I/O intervals; ${remedy}`,
    );
  }
  return { mode: options.connection === 'cos' ? 'cos' : 'poll', periodMs, minGapMs: MIN_GAP_MS, watchdogMs };
}
