import { DriveError, toDriveError } from '../core/errors';
import { formatAddress } from '../dictionary/address';
import { decodeValue, parseDataType, typeInfo, typeOfLength, type Value } from '../dictionary/data-types';
import { labelOf, type Parameter } from '../dictionary/parameter';
import type { Device } from '../model/device';
import type { RawWrites } from './raw-writes';
import { scaledOf, toWire, type Scaled } from './values';

export interface ParameterRequest {
  /** As the user typed it. */
  parameter: unknown;
  /** For an address that the profile does not list. */
  dataType?: unknown;
  value?: unknown;
}

export interface Reading {
  address: string;
  name: string;
  code?: string;
  dataType: number;
  value: Value;
  scaled?: Scaled;
  meaning?: string;
}

/** `address` is text that `find` reads back. `index` and `subindex` are there for CANopen and EtherCAT. */
export type ListedParameter = Omit<Parameter, 'address' | 'access' | 'processAccess'> & {
  address: string;
  /** As the device file has it, so `rww` and `rwr` are `rw` too. */
  access: Parameter['access'] | NonNullable<Parameter['processAccess']>;
  index?: number;
  subindex?: number;
};

export function listed({ address, processAccess, ...rest }: Parameter): ListedParameter {
  const place = address.space === 'object' ? { index: address.index, subindex: address.subindex } : {};
  return { ...place, address: formatAddress(address), ...rest, access: processAccess ?? rest.access };
}

/** Enough at once for Modbus to read neighbours together, and few enough to let other flows in between. */
const READS_AT_ONCE = 16;

function reading(parameter: Parameter, dataType: number, value: Value): Reading {
  const { name, code, meanings } = parameter;
  const meaning = typeof value === 'number' ? meanings?.[value] : undefined;
  return {
    address: formatAddress(parameter.address),
    name,
    code,
    dataType,
    value,
    scaled: scaledOf(parameter, value),
    meaning,
  };
}

/** Reads and writes parameters by the names that users type. */
export class Parameters {
  constructor(
    private readonly device: Device,
    private readonly raw: RawWrites,
  ) {}

  list(): ListedParameter[] {
    return this.device.dictionary.list().map(listed);
  }

  async read(requests: readonly ParameterRequest[]): Promise<Reading[]> {
    const parameters = requests.map((request) => this.resolve(request));
    const readings: Reading[] = [];
    for (let from = 0; from < parameters.length; from += READS_AT_ONCE) {
      const batch = parameters.slice(from, from + READS_AT_ONCE);
      readings.push(...(await Promise.all(batch.map((parameter) => this.readOne(parameter)))));
    }
    return readings;
  }

  /** Checks every value before it writes the first, then writes in order. */
  async write(requests: readonly ParameterRequest[], owner: string): Promise<Reading[]> {
    const writes = [];
    for (const request of requests) {
      const found = this.resolve(request);
      if (found.access === 'ro' || found.access === 'const')
        throw new DriveError('INVALID', `${labelOf(found)} is read-only`);
      const dataType = found.dataType ?? (await this.guessType(found, request.value));
      const parameter = { ...found, dataType };
      writes.push({ parameter, ...toWire(parameter, dataType, request.value) });
    }
    this.raw.check(writes);
    const done: Reading[] = [];
    for (const { parameter, value, data } of writes) {
      try {
        await this.raw.writeParameter({ parameter, value }, owner, (signal) =>
          this.device.write(parameter, data, signal),
        );
      } catch (error) {
        const failure = this.naming(parameter, error);
        if (done.length === 0) throw failure;
        throw new DriveError(
          failure.code,
          `${failure.message} (the ${done.length} before it were written)`,
          failure,
        );
      }
      done.push(reading(parameter, parameter.dataType, value));
    }
    return done;
  }

  private resolve({ parameter, dataType }: ParameterRequest): Parameter {
    const found = this.device.dictionary.find(parameter);
    return dataType === undefined ? found : { ...found, dataType: parseDataType(dataType) };
  }

  private async readOne(parameter: Parameter): Promise<Reading> {
    if (parameter.access === 'wo') throw new DriveError('INVALID', `${labelOf(parameter)} is write-only`);
    try {
      const data = await this.device.read(parameter);
      const dataType = parameter.dataType ?? typeOfLength(data.length);
      return reading(parameter, dataType, decodeValue(dataType, data));
    } catch (error) {
      throw this.naming(parameter, error);
    }
  }

  // The drive tells the width. It cannot tell the sign, so a negative value needs a type from the user.
  private async guessType(parameter: Parameter, value: unknown): Promise<number> {
    if (value instanceof Uint8Array) return typeOfLength(0);
    const { dataType } = await this.readOne(parameter);
    if (typeInfo(dataType).kind === 'unsigned' && !(Number(value) < 0)) return dataType;
    throw new DriveError(
      'INVALID',
      `the type of ${labelOf(parameter)} is not known; give msg.dataType, such as INTEGER16`,
    );
  }

  private naming(parameter: Parameter, error: unknown): DriveError {
    const failure = toDriveError(error);
    const named = failure.code === 'OFFLINE' || failure.message.includes(parameter.name);
    return named ? failure : failure.about(labelOf(parameter));
  }
}
