import { EventEmitter } from 'node:events';
import type ModbusRTU from 'modbus-serial';
import { DriveError, toDriveError } from '../core/errors';
import { exceptionError, type Request } from './request';

const READS = { coil: 'writeFC1', discrete: 'writeFC2', holding: 'writeFC3', input: 'writeFC4' } as const;

/** What modbus-serial takes for a port. It only hands frames over. */
class FramePort extends EventEmitter {
  readonly isOpen = true;
  written: Buffer = Buffer.alloc(0);

  open(done: () => void): void {
    done();
  }

  write(frame: Buffer): void {
    this.written = frame;
  }
}

interface Result {
  data?: (number | boolean)[];
}

/**
 * modbus-serial builds each request and checks and reads its reply. Its timeout stays off,
 * because it runs on real time and takes a late reply for the next request's.
 */
export class Codec {
  private readonly port = new FramePort();
  private readonly client: ModbusRTU;
  private outcome?: number[] | DriveError;

  static async load(): Promise<Codec> {
    const { default: Client } = await import('modbus-serial');
    return new Codec(Client);
  }

  private constructor(Client: typeof ModbusRTU) {
    this.client = new Client(this.port);
    this.client.open();
  }

  encode(unit: number, request: Request): Buffer {
    const { client } = this;
    const done = (error: (Error & { modbusCode?: number }) | null, result?: object): void => {
      if (error) {
        this.outcome =
          error.modbusCode === undefined ? toDriveError(error) : exceptionError(error.modbusCode);
      } else {
        this.outcome =
          'count' in request ? ((result as Result).data ?? []).slice(0, request.count).map(Number) : [];
      }
    };
    if ('count' in request) client[READS[request.space]](unit, request.register, request.count, done);
    else {
      const { space, register, values, multiple } = request;
      const single = values.length === 1 && !multiple ? values[0] : undefined;
      if (space === 'coil') {
        if (single === undefined) client.writeFC15(unit, register, values.map(Boolean), done);
        else client.writeFC5(unit, register, single !== 0, done);
      } else if (single === undefined) client.writeFC16(unit, register, [...values], done);
      else client.writeFC6(unit, register, single, done);
    }
    return this.port.written;
  }

  /** Reads the reply to the request that was encoded last. */
  decode(reply: Buffer): number[] | DriveError {
    this.outcome = new DriveError('REJECTED', 'the reply cannot be read; check the unit');
    this.port.emit('data', reply);
    return this.outcome;
  }
}
