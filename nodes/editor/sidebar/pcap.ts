import type { FrameView } from '../../routes/views';

const MAGIC = 0xa1b2c3d4;
const VERSION_2_4 = 0x0004_0002;
const SNAP_LENGTH = 65_535;

function words(...values: number[]): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(values.length * 4));
  values.forEach((value, place) => view.setUint32(place * 4, value, true));
  return view.buffer;
}

/** A classic pcap file, with times in microseconds. */
export function pcapFile(linkType: number, frames: readonly FrameView[]): Blob {
  const records = frames.flatMap(({ time, packet }) => {
    const bytes = Uint8Array.from(atob(packet), (letter) => letter.charCodeAt(0));
    const micros = Math.round(time * 1000);
    return [words(Math.floor(micros / 1e6), micros % 1e6, bytes.length, bytes.length), bytes];
  });
  return new Blob([words(MAGIC, VERSION_2_4, 0, 0, SNAP_LENGTH, linkType), ...records], {
    type: 'application/vnd.tcpdump.pcap',
  });
}
