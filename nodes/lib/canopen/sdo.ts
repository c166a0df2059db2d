import type { Timer } from '../core/clock';
import { DriveError, hasCode } from '../core/errors';
import { RequestQueue, type RequestOptions } from '../core/request-queue';
import { objectAt, type ObjectAddress } from '../dictionary/address';
import type { Port } from './port';
import { Abort, type AbortTexts } from '../dictionary/sdo-aborts';
import { blockDownload, blockUpload } from './sdo-block';
import { SdoChannel, type Transfer } from './sdo-channel';
import { download, upload } from './sdo-transfer';

export interface SdoOptions extends RequestOptions {
  /** For each reply. */
  timeoutMs?: number;
  /** Try a block transfer first. */
  block?: boolean;
  /** Asks whether anybody is there: silence is not retried, aborted or counted as an error. */
  probe?: boolean;
}

export const SDO_TIMEOUT_MS = 500;
const READ_ATTEMPTS = 2;
/** How long a stop waits for a read, or for a write that was called off. */
const YIELD_MS = 50;
// Every device has these two.
const DEVICE_TYPE = objectAt(0x1000);
const ERROR_REGISTER = objectAt(0x1001);

const gaveWay = new DriveError('SUPERSEDED', 'the transfer gave way to a stop');

/** The SDO client for one node: one transfer at a time, stops first. */
export class SdoClient {
  timeoutMs = SDO_TIMEOUT_MS;
  /** Throws where the node may not be written to. */
  writeGuard?: () => void;
  private readonly channel: SdoChannel;
  private readonly queue = new RequestQueue();
  private active?: { reading: boolean; yielding?: Timer };

  /** `backlogMs` is how long a frame may wait for the wire when all nodes are busy. */
  constructor(
    private readonly port: Port,
    nodeId: number,
    private readonly backlogMs: () => number = () => 0,
  ) {
    this.channel = new SdoChannel(port, nodeId);
  }

  set abortTexts(texts: AbortTexts | undefined) {
    this.channel.abortTexts = texts;
  }

  /** True during a write that was given extra time, in which a device may fall silent. */
  get inSlowWrite(): boolean {
    return (
      this.active?.reading === false && this.channel.transfer.timeoutMs > this.timeoutMs + this.backlogMs()
    );
  }

  upload(address: ObjectAddress, options: SdoOptions = {}): Promise<Buffer> {
    const read = options.block ? readInBlocks : upload;
    return this.queue
      .add(() => this.transact(address, options, true, read), options)
      .catch((error: unknown) => (error === gaveWay ? this.upload(address, options) : rethrow(error)));
  }

  /** Sent once: a write that got no answer may still have been carried out. */
  async download(address: ObjectAddress, data: Buffer, options: SdoOptions = {}): Promise<void> {
    this.writeGuard?.();
    const write = async (channel: SdoChannel): Promise<void> => {
      if (!(options.block && data.length > 0 && (await blockDownload(channel, data))))
        await download(channel, data);
    };
    if (options.priority === 'stop') this.makeWay();
    return this.queue.add(() => this.transact(address, options, false, write), options);
  }

  /** Takes an 8-byte frame from the node's SDO server. */
  receive(data: Buffer): void {
    this.channel.receive(data);
  }

  /** Ends the transfer in progress and all that wait. */
  cancel(reason: DriveError): void {
    this.queue.rejectWaiting(reason);
    this.channel.giveUp(reason);
  }

  private async transact<T>(
    address: ObjectAddress,
    options: SdoOptions,
    reading: boolean,
    steps: (channel: SdoChannel) => Promise<T>,
  ): Promise<T> {
    const { channel } = this;
    const { signal, probe } = options;
    const urgent = options.priority === 'stop';
    const timeoutMs = (options.timeoutMs ?? this.timeoutMs) + this.backlogMs();
    const transfer: Transfer = { address, timeoutMs, signal, urgent, probe };
    const active: SdoClient['active'] = (this.active = { reading });
    try {
      if (channel.unanswered.has(address.index) && !urgent && !probe) await this.flushReplies(transfer);
      channel.transfer = transfer;
      for (let attempt = 1; ; attempt++) {
        try {
          return await steps(channel);
        } catch (error) {
          if (signal?.aborted && error === signal.reason) channel.abort(Abort.GENERAL);
          if (!reading || probe || attempt === READ_ATTEMPTS || !hasCode(error, 'TIMEOUT')) throw error;
        }
      }
    } finally {
      active.yielding?.cancel();
      this.active = undefined;
    }
  }

  // A late reply looks just like the one to a new request for that object. Any answer to another flushes it out.
  private async flushReplies({ address, signal }: Transfer): Promise<void> {
    const { channel } = this;
    const other = address.index === DEVICE_TYPE.index ? ERROR_REGISTER : DEVICE_TYPE;
    channel.transfer = { address: other, timeoutMs: this.timeoutMs + this.backlogMs(), signal };
    await upload(channel).catch((error: unknown) => hasCode(error, 'REJECTED') || rethrow(error));
    channel.unanswered.clear();
  }

  private makeWay(): void {
    const { active, channel } = this;
    if (!active || !(active.reading || channel.transfer.signal?.aborted)) return;
    active.yielding ??= this.port.clock.every(YIELD_MS + this.port.wireMs(2), () => channel.giveUp(gaveWay));
  }
}

async function readInBlocks(channel: SdoChannel): Promise<Buffer> {
  return (await blockUpload(channel)) ?? upload(channel);
}

function rethrow(error: unknown): never {
  throw error;
}
