import { hex } from '../core/text';
import { formatAddress, objectAt } from '../dictionary/address';
import type { Dictionary } from '../dictionary/dictionary';
import { describeAbort } from '../dictionary/sdo-aborts';
import { AL_ERROR, AL_STATUS_BYTES, decodeAlStatus, describeAlStatus, nameOfState } from './al-state';
import {
  ABORT,
  decodeEmergency,
  decodeSdo,
  EXPEDITED,
  initialData,
  Request,
  Response,
  type SdoMessage,
} from './coe-messages';
import { Command, decodeFrame, type Reply } from './frame';
import { decodeMailbox, describeMailboxError, MailboxType } from './mailbox';
import { Register } from './registers';

const FIRST_RAM = 0x1000;
const MAX_SHOWN = 3;
const MAX_BYTES = 16;
const COMMANDS = new Map<number, string>(Object.entries(Command).map(([name, code]) => [code, name]));
const WRITES: readonly number[] = [Command.APWR, Command.FPWR, Command.BWR, Command.LWR];
const REGISTERS = new Map<number, string>([
  [Register.TYPE, 'chip type'],
  [Register.STATION_ADDRESS, 'station address'],
  [Register.AL_STATUS, 'AL status'],
  [Register.WATCHDOG_DIVIDER, 'watchdog divider'],
  [Register.WATCHDOG_TIME, 'watchdog time'],
  [Register.SII_OWNER, 'EEPROM owner'],
  [Register.SII_CONTROL, 'EEPROM'],
  [Register.MAILBOX_STATUS, 'mailbox status'],
]);

/** The device that has a station address. */
export type StationLookup = (station: number) => { address: number; dictionary: Dictionary } | undefined;

function bytesOf(data: Buffer): string {
  return (
    [...data.subarray(0, MAX_BYTES)].map((byte) => hex(byte, 2)).join(' ') +
    (data.length > MAX_BYTES ? ' …' : '')
  );
}

function describeSdo(sdo: SdoMessage, dictionary: Dictionary | undefined): string {
  const address = objectAt(sdo.index, sdo.subindex);
  const { code, name } = dictionary?.at(address) ?? {};
  const number = formatAddress(address).replace(/^0x(\w+)/, '$1h');
  const object = [...new Set([number, code, name])].filter(Boolean).join(' ');
  if (sdo.kind === ABORT) return `SDO abort ${object}: ${describeAbort(sdo.value)}`;
  const data = initialData(sdo);
  const value =
    sdo.command & EXPEDITED ? `${hex(data.readUIntLE(0, data.length), 2 * data.length)}h` : bytesOf(data);
  if (sdo.kind === (sdo.isRequest ? Request.UPLOAD : Response.UPLOAD))
    return `SDO read ${object}${sdo.isRequest ? '' : ` = ${value}`}`;
  if (sdo.kind === (sdo.isRequest ? Request.DOWNLOAD : Response.DOWNLOAD))
    return `SDO write ${object} ${sdo.isRequest ? `= ${value}` : 'done'}`;
  return 'SDO segment';
}

function describeMail(box: Buffer, dictionary: Dictionary | undefined): string | undefined {
  const message = decodeMailbox(box);
  if (!message?.data.length) return undefined;
  if (message.type === MailboxType.ERROR) return `Mailbox error: ${describeMailboxError(message)}`;
  const emergency = decodeEmergency(message);
  if (emergency) return `EMCY ${hex(emergency.code)}h, error register ${hex(emergency.register, 2)}h`;
  const sdo = decodeSdo(message);
  return sdo && describeSdo(sdo, dictionary);
}

function describeDatagram(
  { command, address, data, workingCounter }: Reply,
  returned: boolean,
  dictionary?: Dictionary,
): string {
  const name = COMMANDS.get(command) ?? `command ${command}`;
  const count = returned ? ` (working counter ${workingCounter})` : '';
  if (command >= Command.LRD && command <= Command.LRW)
    return `Process data ${name} ${bytesOf(data)}${count}`;
  const register = address >>> 16;
  const hasData = WRITES.includes(command) || workingCounter > 0;
  const mail = register >= FIRST_RAM && describeMail(data, dictionary);
  if (mail) return mail + count;
  if (register === Register.AL_CONTROL && data.length > 0) {
    return `Request ${nameOfState(data.readUInt8(0) & 0x0f)}${data.readUInt8(0) & AL_ERROR ? ', acknowledging the error' : ''}${count}`;
  }
  if (register === Register.AL_STATUS && hasData && data.length >= AL_STATUS_BYTES)
    return `State ${describeAlStatus(decodeAlStatus(data))}`;
  return `${name} ${REGISTERS.get(register) ?? `${hex(register)}h`}${hasData ? ` = ${bytesOf(data)}` : ''}${count}`;
}

function stationOf({ command, address }: Reply): number {
  if (command >= Command.LRD) return address >>> 16;
  return command >= Command.FPRD && command <= Command.FPRW ? address & 0xffff : 0;
}

/** One frame in words. It has an address if it concerns one device. Takes any bytes. */
export function describeFrame(
  frame: Buffer,
  returned: boolean,
  lookup: StationLookup,
): { text: string; address?: number } {
  const all = decodeFrame(frame);
  if (!all) return { text: `Not a whole EtherCAT frame (${frame.length} bytes)` };
  // The checks that ride with the process data would crowd it out.
  const cyclic = all.filter(({ command }) => command >= Command.LRD);
  const datagrams = cyclic.length > 0 ? cyclic : all;
  const devices = datagrams.map((datagram) => lookup(stationOf(datagram)));
  const texts = datagrams
    .slice(0, MAX_SHOWN)
    .map((datagram, place) => describeDatagram(datagram, returned, devices[place]?.dictionary));
  if (datagrams.length > MAX_SHOWN) texts.push(`${datagrams.length - MAX_SHOWN} more`);
  const addresses = new Set(devices.map((device) => device?.address));
  return { text: texts.join('; '), address: addresses.size === 1 ? devices[0]?.address : undefined };
}
