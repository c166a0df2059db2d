import type { Clock } from '../../core/clock';
import type { Options } from '../../model/options';
import type { TransportName } from '../../model/settings';
import type { SimulatedNetwork } from '../simulated-drive';

export type ServedTransport = Exclude<TransportName, 'simulator'>;

/** Where to serve. The command has checked that the transport suits the protocol. */
export interface ServeSettings {
  transport: ServedTransport;
  /** An interface, a serial path, or `host:port` with the host filled in. */
  port: string;
  /** bit/s. Missing leaves the choice to the protocol. */
  bitrate?: number;
  /** Each `--option key=value`, as typed. */
  options: Options;
  /** Tells the user of trouble after the start, such as an unplugged port. */
  report: (text: string) => void;
}

/**
 * What `simulator/<protocol>/serve.ts` exports as `serve`. It resolves once the port is open, and rejects with
 * the cause if it does not open. Closing the network frees the port.
 */
export type Serve = (settings: ServeSettings, clock: Clock) => Promise<SimulatedNetwork>;
