import { frameEvent, FRESH_MS, REQUEST_EVENT, type Frame, type Order, type Request } from '../protocol';

const WATCH_MS = 1000;
const CHECK_MS = 250;
/** Longer than a deploy usually takes to answer a page that has just opened. */
const FIRST_FRAME_MS = 4000;

/** The part of the dashboard's Socket.IO client that a panel uses. */
export interface Socket {
  connected: boolean;
  emit(event: string, panelId: string, request: Request): unknown;
  on(event: string, listener: (frame: Frame) => void): unknown;
  off(event: string, listener: (frame: Frame) => void): unknown;
}

export interface View<Content = unknown> {
  parts: HTMLElement[];
  show(frame: Frame<Content>): void;
  /** Takes every value off the screen. */
  blank(why: 'connecting' | 'disconnected'): void;
  close?(): void;
}

/** A panel's line to the server. It is live only while frames keep coming. */
export class Link {
  private ticket?: string;
  private dueAtMs = performance.now() + FIRST_FRAME_MS;
  private watchedAtMs = -Infinity;
  // Replies to the panel that the dashboard drew before this one must not be taken for ours.
  private serial = Date.now();
  private lose = (): void => {};

  constructor(
    private readonly socket: Socket,
    private readonly id: string,
  ) {}

  get live(): boolean {
    return this.ticket !== undefined && this.socket.connected && performance.now() < this.dueAtMs;
  }

  /** Returns what closes it. */
  open(view: View): () => void {
    const { socket } = this;
    this.lose = () => {
      this.ticket = undefined;
      this.dueAtMs = Infinity;
      this.watchedAtMs = -Infinity;
      view.blank('disconnected');
    };
    const onFrame = (frame: Frame): void => {
      // After a gap, what was held up on the way is old. The whole picture that we asked for is behind it.
      if (this.ticket === undefined && !frame.whole) return;
      this.ticket = frame.ticket;
      this.dueAtMs = performance.now() + FRESH_MS;
      view.show(frame);
      // From here and not from a timer, which a hidden tab slows down.
      this.watch();
    };
    const check = (): void => {
      if (performance.now() >= this.dueAtMs) this.lose();
      if (this.ticket === undefined) this.watch();
    };
    const timer = setInterval(check, CHECK_MS);
    socket.on(frameEvent(this.id), onFrame);
    socket.on('disconnect', this.lose);
    view.blank('connecting');
    this.watch();
    return () => {
      clearInterval(timer);
      socket.off(frameEvent(this.id), onFrame);
      socket.off('disconnect', this.lose);
      view.close?.();
      this.emit({ action: 'leave' });
    };
  }

  /** Gives the serial number that the reply will have, or nothing if the order was not sent. */
  send(order: Order): number | undefined {
    const endsMotion = order.action === 'stop' || order.action === 'jog-end';
    if (!this.live && !endsMotion) return undefined;
    const serial = ++this.serial;
    return this.emit({ ...order, ticket: this.ticket, serial }) ? serial : undefined;
  }

  private watch(): void {
    const now = performance.now();
    if (now - this.watchedAtMs < WATCH_MS) return;
    if (this.emit({ action: 'watch', anew: this.ticket === undefined })) this.watchedAtMs = now;
  }

  // Socket.IO would keep what is emitted while disconnected, and send it on reconnecting.
  private emit(request: Request): boolean {
    if (this.socket.connected) this.socket.emit(REQUEST_EVENT, this.id, request);
    return this.socket.connected;
  }
}
