import { readNumber, type OptionField } from '../model/options';
import type { BusSettings } from '../model/settings';
import { MAX_NODE_ID } from './cob-ids';

const SENDING = { listenOnly: [false] };

const NUMBERS = {
  masterNodeId: {
    key: 'masterNodeId',
    type: 'number',
    min: 1,
    max: MAX_NODE_ID,
    default: MAX_NODE_ID,
    label: { en: 'Master node id', ja: 'マスタのノード ID' },
    hint: {
      en: 'The drives watch the heartbeat of this id. No other node may use it.',
      ja: 'ドライブはこの ID のハートビートを監視します。他のノードと重複しないようにしてください。',
    },
    when: SENDING,
  },
  heartbeatMs: {
    key: 'heartbeatMs',
    type: 'number',
    min: 10,
    max: 10_000,
    default: 100,
    unit: 'ms',
    label: { en: 'Master heartbeat', ja: 'マスタのハートビート' },
    when: SENDING,
  },
  syncMs: {
    key: 'syncMs',
    type: 'number',
    min: 0,
    max: 60_000,
    default: 50,
    unit: 'ms',
    label: { en: 'SYNC period', ja: 'SYNC 周期' },
    hint: {
      en: 'SYNC is sent only while some PDO is synchronous. Use 0 if another node produces it.',
      ja: '同期 PDO がある間だけ SYNC を送信します。他のノードが送信する場合は 0 にしてください。',
    },
    when: SENDING,
  },
} as const satisfies Record<string, OptionField>;

export const busOptions: readonly OptionField[] = [
  {
    key: 'listenOnly',
    type: 'boolean',
    default: false,
    label: { en: 'Listen only', ja: '受信専用' },
    hint: {
      en: 'Sends no frame at all. For watching a bus that another master runs.',
      ja: 'フレームを一切送信しません。他のマスタが制御するバスの監視に使います。',
    },
  },
  ...Object.values(NUMBERS),
];

export const deviceOptions: readonly OptionField[] = [
  {
    key: 'sdoTimeoutMs',
    type: 'number',
    min: 10,
    max: 60_000,
    unit: 'ms',
    label: { en: 'SDO timeout', ja: 'SDO タイムアウト' },
    hint: { en: 'Empty leaves it to the profile.', ja: '空欄の場合はプロファイルの既定値を使います。' },
  },
  { key: 'pdos', type: 'pdos', timing: true, label: { en: 'PDOs', ja: 'PDO' } },
];

export function busNumber({ options }: BusSettings, key: keyof typeof NUMBERS): number {
  return readNumber(NUMBERS[key].label.en, options[key], NUMBERS[key]);
}
