import type { Clock } from '../core/clock';
import { DriveError, hasCode } from '../core/errors';
import { Signal } from '../core/signal';
import type { Identity } from '../model/device';
import type { BusHealth, Fieldbus, FoundDevice, TrafficRecord, WireState } from '../model/fieldbus';
import { Channel, type LineTiming, type SeenFrame } from './channel';
import { Codec } from './codec';
import type { Line } from './line';
import { HIGHEST_ADDRESS, PROBE, type Span } from './request';
import { Scheduler } from './scheduler';
import { PCAP_LINK_TYPE, trafficRecord } from './traffic';
import { Unit } from './unit';

/** A slower reply still counts when it comes. */
const SCAN_PATIENCE_MS = 40;
const DOUBT_AFTER_REQUESTS = 3;

/** Modbus has no identity that every unit gives, so each profile knows its own signs. */
export type Identify = (unit: Unit) => Promise<Identity | undefined>;

interface Attached {
  unit: Unit;
  nameOf(span: Span): string | undefined;
}

/** The master of one Modbus line. */
export class ModbusMaster implements Fieldbus {
  readonly wire = new Signal<WireState>();
  readonly warning = new Signal<string>();
  readonly traffic = new Signal<TrafficRecord>();
  readonly pcapLinkType = PCAP_LINK_TYPE;
  readonly actions = {};
  /** The latest word on the wire, for a device that starts later. */
  state?: WireState;
  private readonly channel: Channel;
  private readonly scheduler: Scheduler;
  private readonly attached = new Map<number, Attached>();
  private transaction = 0;
  private scanning?: Promise<FoundDevice[]>;

  static async create(
    line: Line,
    timing: LineTiming,
    clock: Clock,
    identify?: Identify,
  ): Promise<ModbusMaster> {
    return new ModbusMaster(line, await Codec.load(), timing, clock, identify);
  }

  private constructor(
    private readonly line: Line,
    codec: Codec,
    readonly timing: LineTiming,
    private readonly clock: Clock,
    private readonly identify?: Identify,
  ) {
    this.channel = new Channel(line, codec, timing, clock);
    this.scheduler = new Scheduler(this.channel, clock);
    this.channel.heard.on((address) => this.attached.get(address)?.unit.heard());
    this.channel.frames.on((seen) => this.record(seen));
    line.state.on((state) => {
      this.state = state;
      if (!state.up) this.scheduler.rejectWaiting(state.reason, ['stop', 'command', 'parameter']);
      this.wire.emit(state);
      this.scheduler.wake();
    });
  }

  open(): void {
    this.line.open();
  }

  /** `nameOf` names registers in the traffic log. */
  attach(address: number, nameOf: Attached['nameOf'] = () => undefined): Unit {
    if (this.attached.has(address)) {
      throw new DriveError('CONFIG', `two devices have the address ${address}; give each its own`);
    }
    const unit = this.unitAt(address);
    this.attached.set(address, { unit, nameOf });
    unit.fellSilent.on(() => this.doubtLine());
    return unit;
  }

  detach(unit: Unit): void {
    unit.close();
    if (this.attached.get(unit.address)?.unit === unit) this.attached.delete(unit.address);
  }

  /** Whether any unit answers at this address. A refusal is an answer too. */
  answers(address: number, patienceMs = this.timing.responseTimeoutMs): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const run = async (): Promise<void> => {
        try {
          await this.channel.exchange(address, PROBE, patienceMs);
          resolve(true);
        } catch (error) {
          if (hasCode(error, 'TIMEOUT')) this.scheduler.noteTimeout('doubtful', patienceMs);
          if (hasCode(error, 'OFFLINE', 'CONFIG')) reject(error);
          else resolve(hasCode(error, 'REJECTED'));
        }
      };
      this.scheduler.add('parameter', { unit: { standing: 'doubtful' }, run, reject });
    });
  }

  scan(): Promise<FoundDevice[]> {
    return (this.scanning ??= this.scanAll().finally(() => (this.scanning = undefined)));
  }

  health(): BusHealth {
    return this.channel.health();
  }

  async close(): Promise<void> {
    const reason = new DriveError('OFFLINE', 'the bus was closed');
    this.channel.setOutage(reason);
    this.scheduler.rejectWaiting(reason, ['stop', 'command', 'parameter']);
    this.scheduler.wake();
    await this.line.close();
  }

  private unitAt(address: number): Unit {
    return new Unit(address, this.channel, this.scheduler, this.clock);
  }

  private async scanAll(): Promise<FoundDevice[]> {
    const heard = new Set<number>();
    const stopListening = this.channel.heard.on((address) => heard.add(address));
    try {
      for (let address = 1; address <= HIGHEST_ADDRESS; address++) {
        const patienceMs = address < HIGHEST_ADDRESS ? SCAN_PATIENCE_MS : undefined;
        if (await this.answers(address, patienceMs)) heard.add(address);
      }
    } finally {
      stopListening();
    }
    const found: FoundDevice[] = [];
    for (const address of [...heard].sort((a, b) => a - b)) {
      const identity = await this.identify?.(this.unitAt(address)).catch(() => undefined);
      found.push({ address, identity: identity ?? {} });
    }
    return found;
  }

  // A TCP connection can die without a word. It is made anew when the last unit on it falls silent.
  private doubtLine(): void {
    const allSilent = [...this.attached.values()].every(({ unit }) => unit.standing === 'silent');
    if (allSilent && this.channel.unanswered >= DOUBT_AFTER_REQUESTS) this.line.doubt?.();
  }

  private record(seen: SeenFrame): void {
    if (seen.direction === 'sent') this.transaction++;
    if (!this.traffic.observed) return;
    const device = this.attached.get(seen.frame.readUInt8(0));
    this.traffic.emit(
      trafficRecord(seen, this.clock.wallTime(), this.transaction, (span) => device?.nameOf(span)),
    );
  }
}
