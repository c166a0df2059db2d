import { DriveError, hasCode } from '../core/errors';
import type { ObjectAddress } from '../dictionary/address';
import { labelOf, type Parameter } from '../dictionary/parameter';
import type { SdoClient, SdoOptions } from './sdo';

/** For `.catch(ifRefused)`: undefined where the device said no. Silence stays an error. */
export function ifRefused(error: unknown): undefined {
  if (hasCode(error, 'REJECTED')) return undefined;
  throw error;
}

export function objectOf(parameter: Parameter): ObjectAddress {
  if (parameter.address.space === 'object') return parameter.address;
  throw new DriveError(
    'INVALID',
    `${labelOf(parameter)} is not a CANopen object; give an address such as 0x6041`,
  );
}

export function unsignedOf(data: Buffer): number {
  return data.length ? data.readUIntLE(0, Math.min(data.length, 4)) : 0;
}

export function unsignedBytes(value: number, bytes: number): Buffer {
  const data = Buffer.alloc(bytes);
  data.writeUIntLE(value, 0, bytes);
  return data;
}

/** The unsigned objects of the communication area, for one job with one set of options. */
export class SdoNumbers {
  constructor(
    private readonly sdo: SdoClient,
    private readonly options: SdoOptions,
  ) {}

  async read(address: ObjectAddress): Promise<number> {
    return unsignedOf(await this.sdo.upload(address, this.options));
  }

  readOptional(address: ObjectAddress): Promise<number | undefined> {
    return this.read(address).catch(ifRefused);
  }

  write(address: ObjectAddress, bytes: number, value: number): Promise<void> {
    return this.sdo.download(address, unsignedBytes(value, bytes), this.options);
  }

  /** Writes only if the device holds another value. */
  async ensure(address: ObjectAddress, bytes: number, value: number): Promise<void> {
    if ((await this.read(address)) !== value) await this.write(address, bytes, value);
  }
}
