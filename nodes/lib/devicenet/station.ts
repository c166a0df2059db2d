import { hasCode } from '../core/errors';
import { OWNED_BY_ANOTHER } from './allocation';
import type { Channel } from './channel';
import { ExplicitClient } from './explicit';
import { Ownership } from './ownership';

/** One address on the bus. A scan and a device share it, so that their requests never cross. */
export class Station {
  readonly explicit: ExplicitClient;
  readonly ownership: Ownership;

  constructor(readonly channel: Channel) {
    this.explicit = new ExplicitClient(channel);
    this.ownership = new Ownership(channel);
  }

  /** Opens the explicit connection. A slave that another master has is left alone, with `CONFIG`. */
  async claim(): Promise<void> {
    const { explicit, ownership } = this;
    if (explicit.format) return;
    try {
      const { objection } = ownership;
      if (objection) throw objection;
      await explicit.connect();
      ownership.granted();
    } catch (error) {
      if (!hasCode(error, 'REJECTED') || error.cause !== OWNED_BY_ANOTHER) throw error;
      ownership.refused();
      throw ownership.objection ?? error;
    }
  }
}
