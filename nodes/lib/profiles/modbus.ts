import type { OptionField } from '../model/options';
import type { Catalog, Profile } from '../model/profile';
import { DEFAULT_POLL_MS } from '../modbus/fields';
import type { ModbusMaster } from '../modbus/master';
import { HIGHEST_ADDRESS } from '../modbus/request';
import { genericOnModbus } from './generic/modbus';
import { smartrisOnModbus } from './sumitomo/modbus';

const BUS_OPTIONS: readonly OptionField[] = [
  {
    key: 'gateway',
    type: 'choice',
    label: { en: 'Gateway protocol', ja: 'ゲートウェイのプロトコル' },
    when: { transport: ['tcp'] },
    choices: [
      { value: 'modbus-tcp', label: { en: 'Modbus TCP', ja: 'Modbus TCP' } },
      { value: 'rtu-over-tcp', label: { en: 'RTU over TCP', ja: 'RTU over TCP' } },
    ],
    default: 'modbus-tcp',
  },
  {
    key: 'framing',
    type: 'choice',
    label: { en: 'Framing', ja: '通信フォーマット' },
    when: { transport: ['serial', 'simulator'] },
    choices: [
      {
        value: '8N2',
        label: { en: '8N2: no parity, 2 stop bits', ja: '8N2: パリティなし、ストップビット 2' },
      },
      {
        value: '8E1',
        label: { en: '8E1: even parity, 1 stop bit', ja: '8E1: 偶数パリティ、ストップビット 1' },
      },
      {
        value: '8O1',
        label: { en: '8O1: odd parity, 1 stop bit', ja: '8O1: 奇数パリティ、ストップビット 1' },
      },
      {
        value: '8N1',
        label: { en: '8N1: no parity, 1 stop bit', ja: '8N1: パリティなし、ストップビット 1' },
      },
    ],
    default: '8N2',
  },
  {
    key: 'responseTimeoutMs',
    type: 'number',
    label: { en: 'Response timeout', ja: '応答タイムアウト' },
    hint: {
      en: 'The longest that a unit may take to answer. A stop can wait this long for the line.',
      ja: '機器の応答を待つ最長時間です。停止指令はこの時間だけ待たされることがあります。',
    },
    min: 20,
    max: 10000,
    default: 300,
    unit: 'ms',
  },
  {
    key: 'extraSilenceMs',
    type: 'number',
    label: { en: 'Extra silence', ja: '追加のフレーム間隔' },
    hint: {
      en: 'Added to the silence between frames, for units that are slow to listen again.',
      ja: '受信に戻るのが遅い機器のために、フレーム間の無通信時間に加えます。',
    },
    min: 0,
    max: 1000,
    default: 0,
    unit: 'ms',
  },
  {
    key: 'echo',
    type: 'boolean',
    label: { en: 'The adapter echoes what it sends', ja: 'アダプタが送信データをエコーする' },
    when: { transport: ['serial'] },
    default: false,
  },
];

export const catalog: Catalog<Profile<ModbusMaster>> = {
  label: 'Modbus',
  transports: ['simulator', 'serial', 'tcp'],
  bitrates: { choices: [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200], default: 19200 },
  addresses: { label: { en: 'Unit address', ja: 'ユニットアドレス' }, min: 1, max: HIGHEST_ADDRESS },
  busOptions: BUS_OPTIONS,
  deviceOptions: [
    {
      key: 'pollMs',
      type: 'number',
      label: { en: 'Poll interval', ja: 'ポーリング周期' },
      hint: {
        en: 'On a line too busy for this, the units take turns as fast as it allows.',
        ja: '回線に余裕がないときは、可能な最短の周期で順にポーリングします。',
      },
      min: 1,
      max: 1000,
      default: DEFAULT_POLL_MS,
      unit: 'ms',
    },
  ],
  profiles: [smartrisOnModbus, genericOnModbus],
};
