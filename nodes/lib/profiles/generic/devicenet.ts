import { DriveError, messageOf } from '../../core/errors';
import { quote, tidy } from '../../core/text';
import { IDENTITY_OBJECT } from '../../devicenet/attributes';
import { cipAt, ClassId } from '../../devicenet/cip';
import { DeviceNetDevice } from '../../devicenet/device';
import { IDLE } from '../../devicenet/io-connection';
import type { DeviceNetMaster } from '../../devicenet/master';
import { DataType, parseDataType, typeInfo } from '../../dictionary/data-types';
import { Dictionary } from '../../dictionary/dictionary';
import { ProcessLayout, type LayoutEntry, type ProcessValues } from '../../dictionary/process-layout';
import type { ProcessData } from '../../model/device';
import { readList, type OptionField } from '../../model/options';
import type { Profile } from '../../model/profile';
import type { DeviceSettings } from '../../model/settings';

const MAX_FIELDS = 255;
const DICTIONARY = new Dictionary('cip', IDENTITY_OBJECT);
const LIST_HINT = {
  en: 'Names and types in the order of the data, such as: level int16. Bytes that are not named are numbered.',
  ja: 'データの順に名前と型を並べます (例: level int16)。名前のないバイトには番号が付きます。',
};

const OPTIONS: readonly OptionField[] = [
  {
    key: 'exchangeIo',
    type: 'boolean',
    label: { en: 'Exchange I/O data', ja: 'I/O データを交換する' },
    hint: {
      en: 'Needed for pdo-in and pdo-out. The device is told "idle" until the first output is sent.',
      ja: 'pdo-in と pdo-out に必要です。最初の出力を送るまで、機器にはアイドルを通知します。',
    },
    default: false,
  },
  {
    key: 'inputs',
    type: 'parameters',
    direction: 'in',
    maxCount: MAX_FIELDS,
    label: { en: 'Inputs', ja: '入力' },
    hint: LIST_HINT,
    when: { exchangeIo: [true] },
  },
  {
    key: 'outputs',
    type: 'parameters',
    direction: 'out',
    maxCount: MAX_FIELDS,
    label: { en: 'Outputs', ja: '出力' },
    hint: LIST_HINT,
    when: { exchangeIo: [true] },
  },
];

type Side = 'inputs' | 'outputs';

function entryOf(side: Side, name: string, dataType: number): LayoutEntry {
  const access = side === 'inputs' ? 'ro' : 'rw';
  const bits = dataType === DataType.BOOLEAN ? 1 : typeInfo(dataType).bytes * 8;
  return {
    key: name,
    bits,
    parameter: {
      address: cipAt(ClassId.ASSEMBLY, 0, 3),
      name,
      code: name,
      dataType,
      access,
      role: 'command',
    },
  };
}

/** "level int16". */
function readEntry(side: Side, input: unknown): LayoutEntry {
  const [, name, type] =
    (typeof input === 'string' && /^(\p{L}[\p{L}\p{N}_]*)[\s:=]+(\w+)$/u.exec(tidy(input))) || [];
  try {
    const entry = name === undefined ? undefined : entryOf(side, name, parseDataType(type));
    if (entry?.bits) return entry;
    throw new Error(`${quote(input)} is not a name and a number type; write it like: level int16`);
  } catch (error) {
    throw new DriveError('CONFIG', `in its ${side}, ${messageOf(error)}`);
  }
}

/** `bytes` is the size that the device tells, once it is known. */
function layoutOf(side: Side, { options }: DeviceSettings, bytes?: number): ProcessLayout {
  const entries = readList(side, options[side], MAX_FIELDS).map((entry) => readEntry(side, entry));
  const bits = entries.reduce((sum, entry) => sum + entry.bits, 0);
  const named = Math.ceil(bits / 8);
  if (bytes !== undefined && (named > bytes || bytes > MAX_FIELDS)) {
    const cause =
      named > bytes ? `the settings name ${named}; shorten the list` : `only ${MAX_FIELDS} are supported`;
    throw new DriveError('CONFIG', `it has ${bytes} bytes of ${side}, and ${cause}`);
  }
  const rest = Array.from({ length: (bytes ?? named) - named }, (_, place) =>
    entryOf(side, `byte${named + place}`, DataType.UNSIGNED8),
  );
  return new ProcessLayout(side, [...entries, { bits: named * 8 - bits }, ...rest]);
}

class GenericSlave extends DeviceNetDevice {
  readonly dictionary = DICTIONARY;
  readonly processData?: ProcessData;
  /** Forgotten with the connection, so that nothing is switched on again by a reconnection. */
  private image: Buffer = IDLE;

  constructor(
    master: DeviceNetMaster,
    private readonly settings: DeviceSettings,
    private layouts: Record<Side, ProcessLayout>,
  ) {
    super(master, settings);
    if (settings.options.exchangeIo !== true || settings.watchOnly) return;
    this.processData = {
      inputs: () => this.layouts.inputs.fields,
      outputs: () => this.layouts.outputs.fields,
      received: this.received,
      write: (values, signal) => this.writeOutputs(values, signal),
    };
  }

  start(): void {
    const { slave } = this;
    slave.inputs.on((data) => {
      const values = this.layouts.inputs.unpack(data);
      if (values && slave.online) this.received.emit({ group: 'inputs', values });
    });
    slave.start({ setUp: async () => this.processData && this.openIo() });
  }

  override close(): Promise<void> {
    // Releasing a connection need not switch the outputs off; "idle" does.
    return this.slave.close(true, IDLE);
  }

  private async openIo(): Promise<void> {
    const { slave, settings, ioSettings } = this;
    const shape = await slave.inspectIo(ioSettings.mode);
    this.layouts = {
      inputs: layoutOf('inputs', settings, shape.inputBytes),
      outputs: layoutOf('outputs', settings, shape.outputBytes),
    };
    this.image = IDLE;
    await slave.openIo(ioSettings, shape, () => IDLE);
  }

  private async writeOutputs(values: ProcessValues, signal: AbortSignal): Promise<void> {
    const { outputs } = this.layouts;
    signal.throwIfAborted();
    const io = this.slave.requireIo();
    this.image = outputs.pack(values, Buffer.concat([this.image], outputs.bytes));
    await io.send(this.image);
  }
}

function layoutsOf(settings: DeviceSettings): Record<Side, ProcessLayout> {
  return { inputs: layoutOf('inputs', settings), outputs: layoutOf('outputs', settings) };
}

export const genericOnDeviceNet: Profile<DeviceNetMaster> = {
  id: 'generic',
  label: { en: 'Any other DeviceNet slave', ja: 'その他の DeviceNet スレーブ' },
  isDrive: false,
  options: OPTIONS,
  outline(settings) {
    const { inputs, outputs } = layoutsOf(settings);
    return { dictionary: DICTIONARY, inputs: inputs.fields, outputs: outputs.fields };
  },
  matches: () => true,
  create: (master, settings) => new GenericSlave(master, settings, layoutsOf(settings)),
};
