import type { Source } from '../core/signal';
import type { WireState } from '../model/fieldbus';

export interface CanFrame {
  id: number;
  /** Up to 8 bytes, not changed after sending. For a remote frame only its length counts. */
  data: Buffer;
  remote?: boolean;
  extended?: boolean;
}

export interface SendOptions {
  /** Goes ahead of waiting frames and has room in a full queue. Waiting ordinary frames with its id are dropped. */
  urgent?: boolean;
  /** A setpoint: it takes the place of a waiting one with its id, unless another kind of frame follows that. */
  replaces?: boolean;
  /** The frame is dropped if this aborts while it waits. */
  signal?: AbortSignal;
}

export interface CanCounters {
  busOff: boolean;
  errorFrames: number;
  /** Frames that were given up unsent. */
  dropped: number;
}

/** A CAN port that reopens by itself. It never receives its own frames. */
export interface CanTransport {
  readonly frame: Source<CanFrame>;
  readonly state: Source<WireState>;
  open(): void;
  /** Never blocks or throws. False if the frame was refused. A frame that cannot go soon is dropped, not sent late. */
  send(frame: CanFrame, options?: SendOptions): boolean;
  counters(): CanCounters;
  /** Gives waiting frames a moment to go, and resolves once the port is free. */
  close(): Promise<void>;
}
