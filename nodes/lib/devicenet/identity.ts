import type { Identity } from '../model/device';
import { cipAt, ClassId, Service, unlessRefused } from './cip';
import type { ExplicitClient } from './explicit';

/** A length byte, then the characters. Some devices pad them. */
export function decodeShortString(data: Buffer): string {
  return data.toString('latin1', 1, 1 + (data[0] ?? 0)).replace(/[\0 ]+$/, '');
}

/** `revision` has the major revision in its high byte. */
export async function readIdentity(explicit: ExplicitClient): Promise<Identity> {
  const read = (attribute: number): Promise<Buffer | undefined> =>
    explicit.get(cipAt(ClassId.IDENTITY, 1, attribute), { priority: 'command' }).catch(unlessRefused);
  const number = async (attribute: number, bytes: number): Promise<number | undefined> => {
    const data = await read(attribute);
    return data && data.length >= bytes ? data.readUIntLE(0, bytes) : undefined;
  };
  const vendorId = await number(1, 2);
  const deviceType = await number(2, 2);
  const productCode = await number(3, 2);
  const revisions = await read(4);
  const revision = revisions?.length === 2 ? revisions.readUInt16BE() : undefined;
  const serialNumber = await number(6, 4);
  const name = await read(7);
  return {
    vendorId,
    deviceType,
    productCode,
    revision,
    serialNumber,
    productName: name && decodeShortString(name),
  };
}

/** Type 0 acts like a power cycle. Type 1, which would erase the settings, is never sent. */
export async function resetDevice(explicit: ExplicitClient): Promise<void> {
  await explicit.request({
    service: Service.RESET,
    classId: ClassId.IDENTITY,
    instance: 1,
    data: Buffer.of(0),
  });
}
