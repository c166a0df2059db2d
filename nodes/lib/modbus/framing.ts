import { EXCEPTION_FLAG } from './request';

const LONGEST_FRAME = 256;
const HEADER_BYTES = 6;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  return crc;
});

/** 0 for a whole frame that is intact. */
function crcOf(bytes: Buffer): number {
  let crc = 0xffff;
  for (const byte of bytes) crc = (crc >> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] ?? 0);
  return crc;
}

/** Turns RTU frames into a line's bytes, and a line's bytes into whole, intact RTU frames. */
export interface Framing {
  /** Replies carry their request's number, so a late one never comes out of `unwrap`. */
  readonly numbered: boolean;
  /** Bytes that were part of no reply. */
  readonly noiseBytes: number;
  wrap(frame: Buffer): Buffer;
  unwrap(chunk: Buffer): Buffer[];
  /** Drops what is left over, and says whether it was long enough to have been a reply. */
  flush(): boolean;
}

function replyLength(bytes: Buffer, at: number): number | undefined {
  const code = bytes[at + 1] ?? 0;
  if (code & EXCEPTION_FLAG) return 5;
  if (code >= 1 && code <= 4) return 5 + (bytes[at + 2] ?? 0);
  return [5, 6, 15, 16].includes(code) ? 8 : undefined;
}

/**
 * USB adapters and gateways lose the gaps between frames, so a reply is found by its length and CRC.
 * modbus-serial's own ports give up at the first bytes that merely look like the start of one.
 */
export class RtuFraming implements Framing {
  readonly numbered = false;
  noiseBytes = 0;
  private bytes: Buffer = Buffer.alloc(0);

  /** `expected` keeps data inside a half-received reply from passing as a frame of its own. */
  constructor(private readonly expected: (frame: Buffer) => boolean) {}

  wrap(frame: Buffer): Buffer {
    this.flush();
    return frame;
  }

  unwrap(chunk: Buffer): Buffer[] {
    const frames: Buffer[] = [];
    this.bytes = this.bytes.length ? Buffer.concat([this.bytes, chunk]) : chunk;
    for (let at = 0; at + 5 <= this.bytes.length; at++) {
      const length = replyLength(this.bytes, at);
      if (length === undefined || at + length > this.bytes.length) continue;
      const frame = this.bytes.subarray(at, at + length);
      if (crcOf(frame) !== 0 || (at > 0 && !this.expected(frame))) continue;
      frames.push(frame);
      this.noiseBytes += at;
      this.bytes = this.bytes.subarray(at + length);
      at = -1;
    }
    this.noiseBytes += Math.max(0, this.bytes.length - LONGEST_FRAME);
    this.bytes = this.bytes.subarray(-LONGEST_FRAME);
    return frames;
  }

  flush(): boolean {
    const { length } = this.bytes;
    this.noiseBytes += length;
    this.bytes = Buffer.alloc(0);
    return length >= 5;
  }
}

/** Modbus TCP: a header with a transaction number stands in for the CRC. */
export class TcpFraming implements Framing {
  readonly numbered = true;
  noiseBytes = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private transaction = 0;

  constructor(private readonly onLate: () => void) {}

  wrap(frame: Buffer): Buffer {
    const header = Buffer.alloc(HEADER_BYTES);
    this.transaction = (this.transaction + 1) & 0xffff;
    header.writeUInt16BE(this.transaction, 0);
    header.writeUInt16BE(frame.length - 2, 4);
    return Buffer.concat([header, frame.subarray(0, -2)]);
  }

  unwrap(chunk: Buffer): Buffer[] {
    const frames: Buffer[] = [];
    this.bytes = Buffer.concat([this.bytes, chunk]);
    while (this.bytes.length >= HEADER_BYTES) {
      const length = this.bytes.readUInt16BE(4);
      if (this.bytes.readUInt16BE(2) !== 0 || length < 3 || length > LONGEST_FRAME - 2) {
        this.noiseBytes++;
        this.bytes = this.bytes.subarray(1);
        continue;
      }
      if (this.bytes.length < HEADER_BYTES + length) break;
      const frame = Buffer.alloc(length + 2);
      this.bytes.copy(frame, 0, HEADER_BYTES, HEADER_BYTES + length);
      frame.writeUInt16LE(crcOf(frame.subarray(0, length)), length);
      if (replyLength(frame, 0) !== frame.length) this.noiseBytes += length;
      else if (this.bytes.readUInt16BE(0) === this.transaction) frames.push(frame);
      else this.onLate();
      this.bytes = this.bytes.subarray(HEADER_BYTES + length);
    }
    return frames;
  }

  flush(): boolean {
    const { length } = this.bytes;
    this.noiseBytes += length;
    this.bytes = Buffer.alloc(0);
    return length > 0;
  }
}
