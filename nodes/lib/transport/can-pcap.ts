import type { CanFrame } from './can';

/** LINKTYPE_CAN_SOCKETCAN */
export const CAN_PCAP_LINK_TYPE = 227;

const EXTENDED_FLAG = 0x80000000;
const REMOTE_FLAG = 0x40000000;

/** The frame as a pcap file holds it: Linux's `can_frame`, with the identifier big-endian. */
export function canPacket({ id, data, remote, extended }: CanFrame): Buffer {
  const packet = Buffer.alloc(16);
  packet.writeUInt32BE((id | (extended ? EXTENDED_FLAG : 0) | (remote ? REMOTE_FLAG : 0)) >>> 0);
  packet[4] = data.length;
  if (!remote) data.copy(packet, 8);
  return packet;
}
