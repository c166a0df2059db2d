import type { Clock } from '../core/clock';
import { Signal, type Source } from '../core/signal';
import { tidy } from '../core/text';
import type { WireState } from '../model/fieldbus';
import { badSetting } from '../model/options';
import type { EthernetTransport } from './ethernet';
import { loadLibc, type Libc } from './ethernet-libc';
import { PacketSocket } from './ethernet-socket';
import { Reopener, type Attempt, type Connection } from './reopener';

const INTERFACE_CHECK_MS = 250;

/** A Linux network interface. Making one opens nothing, and throws `CONFIG` for a name that cannot be one. */
export class EthernetPort implements EthernetTransport {
  readonly name: string;
  readonly frame = new Signal<Buffer>();
  readonly state: Source<WireState>;
  private readonly reopener: Reopener<Connection & { socket: PacketSocket }>;

  constructor(
    port: string,
    private readonly clock: Clock,
    private readonly load: () => Promise<Libc> = loadLibc,
  ) {
    this.name = tidy(port);
    if (!/^\w[\w.-]{0,14}$/.test(this.name))
      throw badSetting('Port', port, 'a network interface, such as eth1');
    this.reopener = new Reopener(clock, (attempt) => this.connect(attempt));
    this.state = this.reopener.state;
  }

  open(): void {
    this.reopener.open();
  }

  send(frame: Buffer): boolean {
    return this.reopener.current?.socket.send(frame) ?? false;
  }

  collect(): void {
    this.reopener.current?.socket.collect();
  }

  close(): Promise<void> {
    return this.reopener.close();
  }

  private async connect({ lost, signal }: Attempt): Promise<Connection & { socket: PacketSocket }> {
    const socket = new PacketSocket(await this.load(), this.name, (frame) => {
      if (!signal.aborted) this.frame.emit(frame);
    });
    try {
      socket.listen();
    } catch (error) {
      await socket.close();
      throw error;
    }
    const watch = this.clock.every(INTERFACE_CHECK_MS, () => {
      const trouble = socket.trouble();
      if (trouble) lost(trouble);
    });
    const close = (): Promise<void> => {
      watch.cancel();
      return socket.close();
    };
    return { socket, close };
  }
}
