import type { Source } from '../../core/signal';
import type { WireState } from '../../model/fieldbus';
import type { ServeSettings } from './served';

interface Wire {
  readonly state: Source<WireState>;
  open(): void;
  close(): Promise<void>;
}

/** Opens a port that reopens by itself. A failure at the start is an error; a later one is only reported. */
export async function firstOpening(wire: Wire, { port, report }: ServeSettings): Promise<void> {
  const first = await new Promise<WireState>((resolve) => {
    const unsubscribe = wire.state.on((state) => {
      unsubscribe();
      resolve(state);
    });
    wire.open();
  });
  if (!first.up) {
    await wire.close();
    throw first.reason;
  }
  wire.state.on((state) => report(state.up ? `${port} is back` : state.reason.message));
}
