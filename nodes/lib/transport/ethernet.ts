import type { Source } from '../core/signal';
import type { WireState } from '../model/fieldbus';

/** LINKTYPE_ETHERNET */
export const ETHERNET_PCAP_LINK_TYPE = 1;
export const ETHERCAT_ETHERTYPE = 0x88a4;

/** A port for whole Ethernet frames, without their checksum. It reopens by itself and never receives its own frames. */
export interface EthernetTransport {
  /** For messages: "eth1". */
  readonly name: string;
  /** The listener owns the buffer. */
  readonly frame: Source<Buffer>;
  readonly state: Source<WireState>;
  open(): void;
  /** Never blocks or throws. False if the frame was refused. The buffer is not changed afterwards. */
  send(frame: Buffer): boolean;
  /** Delivers what has arrived, now. After a stall timers run before input, and would take it for lost. */
  collect(): void;
  close(): Promise<void>;
}
