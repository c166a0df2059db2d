import { sleep } from '../core/clock';
import { DriveError } from '../core/errors';
import { RequestQueue } from '../core/request-queue';
import { isBlank, isRecord, parseBoolean, parseNumber, quote } from '../core/text';
import type { Action } from '../model/device';
import { CobId, MAX_NODE_ID } from './cob-ids';
import type { Port } from './port';

const Command = {
  SWITCH_ALL: 0x04,
  SET_NODE_ID: 0x11,
  SET_BIT_TIMING: 0x13,
  STORE: 0x17,
  SELECT: 0x40,
  SELECTED: 0x44,
  INQUIRE: 0x5a,
  INQUIRE_NODE_ID: 0x5e,
} as const;
const Mode = { WAITING: 0, CONFIGURATION: 1 } as const;

/** By their place in CiA 305's table. 100 kbit/s is reserved there, but some devices have it. */
const BITRATES = [1_000_000, 800_000, 500_000, 250_000, 125_000, 100_000, 50_000, 20_000, 10_000];
const ADDRESS_FIELDS = ['vendorId', 'productCode', 'revision', 'serialNumber'] as const;
const REPLY_MS = 200;
const STORE_MS = 2000;
const PAUSE_MS = 10;

type Fields = Readonly<Record<string, unknown>>;

function whole(name: string, input: unknown, min: number, max: number): number {
  const value = parseNumber(input);
  if (value !== undefined && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new DriveError(
    'INVALID',
    `${name} is ${quote(input)}; it must be a whole number from ${min} to ${max}`,
  );
}

/** A bare value stands for the action's main field. */
function fieldsOf(argument: unknown, main: string): Fields {
  return isRecord(argument) ? argument : { [main]: argument };
}

/** The four numbers that pick one device, or undefined for the only one on the bus. */
function addressOf(fields: Fields): number[] | undefined {
  if (ADDRESS_FIELDS.every((name) => isBlank(fields[name]))) return undefined;
  return ADDRESS_FIELDS.map((name) => whole(name, fields[name], 0, 0xffffffff));
}

function wantsStore({ store }: Fields): boolean {
  const wanted = isBlank(store) ? false : parseBoolean(store);
  if (wanted === undefined)
    throw new DriveError('INVALID', `store is ${quote(store)}; it must be true or false`);
  return wanted;
}

/** Layer setting services (CiA 305): the node id and bit rate of a device that has no switches for them. */
export class Lss {
  private readonly sessions = new RequestQueue();

  constructor(private readonly port: Port) {}

  actions(): Record<string, Action> {
    const action = (run: (argument: unknown) => Promise<unknown>): Action => ({
      needsStandstill: true,
      run: async (argument) => run(argument),
    });
    return {
      'lss-identify': action((argument) => this.session(fieldsOf(argument, ''), () => this.identify())),
      'lss-set-node-id': action((argument) => this.setNodeId(fieldsOf(argument, 'nodeId'))),
      'lss-set-bitrate': action((argument) => this.setBitrate(fieldsOf(argument, 'bitrate'))),
      'lss-store': action((argument) => this.session(fieldsOf(argument, ''), () => this.store())),
    };
  }

  private setNodeId(fields: Fields): Promise<unknown> {
    const nodeId = whole('nodeId', fields.nodeId, 1, MAX_NODE_ID);
    return this.change(fields, `node id ${nodeId}`, [Command.SET_NODE_ID, nodeId], { nodeId });
  }

  private setBitrate(fields: Fields): Promise<unknown> {
    const bitrate = parseNumber(fields.bitrate) ?? 0;
    const place = BITRATES.indexOf(bitrate);
    if (place < 0)
      throw new DriveError(
        'INVALID',
        `bitrate is ${quote(fields.bitrate)}; it must be one of ${BITRATES.join(', ')}`,
      );
    return this.change(fields, `${bitrate} bit/s`, [Command.SET_BIT_TIMING, 0, place], { bitrate });
  }

  private change(fields: Fields, what: string, request: number[], result: Fields): Promise<unknown> {
    const store = wantsStore(fields);
    return this.session(fields, async () => {
      await this.confirm(what, request, REPLY_MS);
      return { ...result, stored: false, ...(store ? await this.store() : {}) };
    });
  }

  private async store(): Promise<Fields> {
    await this.confirm('to store its settings', [Command.STORE], STORE_MS);
    return { stored: true };
  }

  private async identify(): Promise<Fields> {
    const identity: Record<string, number> = {};
    for (const [place, name] of ADDRESS_FIELDS.entries())
      identity[name] = (await this.ask([Command.INQUIRE + place])).readUInt32LE(1);
    return { ...identity, nodeId: (await this.ask([Command.INQUIRE_NODE_ID])).readUInt8(1) };
  }

  private session<T>(fields: Fields, work: () => Promise<T>): Promise<T> {
    const address = addressOf(fields);
    return this.sessions.add(async () => {
      this.send([Command.SWITCH_ALL, Mode.WAITING]);
      try {
        await (address ? this.select(address) : this.selectTheOnlyOne());
        return await work();
      } finally {
        this.port.trySend({
          id: CobId.LSS_REQUEST,
          data: Buffer.concat([Buffer.of(Command.SWITCH_ALL, Mode.WAITING)], 8),
        });
      }
    });
  }

  private async select(address: number[]): Promise<void> {
    for (const [place, value] of address.entries()) {
      const request = Buffer.of(Command.SELECT + place, 0, 0, 0, 0);
      request.writeUInt32LE(value, 1);
      await sleep(this.port.clock, PAUSE_MS);
      if (place < address.length - 1) this.send([...request]);
      else await this.ask([...request], Command.SELECTED);
    }
  }

  // Every device would take the same node id, so first all of them are asked for their serial numbers.
  private async selectTheOnlyOne(): Promise<void> {
    this.send([Command.SWITCH_ALL, Mode.CONFIGURATION]);
    await sleep(this.port.clock, PAUSE_MS);
    await this.ask([Command.INQUIRE + 3], Command.INQUIRE + 3, REPLY_MS, true);
  }

  private async confirm(what: string, request: number[], timeoutMs: number): Promise<void> {
    const code = (await this.ask(request, request[0], timeoutMs)).readUInt8(1);
    if (code === 0) return;
    const why = code === 1 ? 'it does not support that' : `LSS error ${code}; see its manual`;
    throw new DriveError('REJECTED', `the device refused ${what}: ${why}`, { cause: code });
  }

  /** With `alone`, it waits out the whole time to be sure that no second device answers. */
  private async ask(
    request: number[],
    replyCommand = request[0],
    timeoutMs = REPLY_MS,
    alone = false,
  ): Promise<Buffer> {
    const replies: Buffer[] = [];
    const release = this.port.claim(CobId.LSS_REPLY, 'LSS', (data) => {
      if (data.length < 8) this.port.count('shortFrames');
      else if (data[0] === replyCommand && replies.length < 2) replies.push(data);
    });
    try {
      this.send(request);
      for (let waitedMs = 0; waitedMs < timeoutMs && (alone || replies.length === 0); waitedMs += PAUSE_MS) {
        await sleep(this.port.clock, PAUSE_MS + this.port.wireMs(1));
      }
    } finally {
      release();
    }
    if (alone && replies.length > 1) {
      throw new DriveError(
        'INVALID',
        `several devices answer LSS; pick one by giving ${ADDRESS_FIELDS.join(', ')}`,
      );
    }
    if (replies[0]) return replies[0];
    throw new DriveError(
      'TIMEOUT',
      'no device answers LSS; check that it supports LSS, its bit rate and any identity that was given',
    );
  }

  private send(bytes: number[]): void {
    this.port.send({ id: CobId.LSS_REQUEST, data: Buffer.concat([Buffer.from(bytes)], 8) });
  }
}
