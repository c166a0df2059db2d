import { EngineClient } from '../lib/engine/client';
import type { RawSettings } from '../lib/engine/settings';

/** Tests replace `start` to run the nodes on virtual time. */
export const engines = {
  start: (settings: RawSettings): EngineClient => new EngineClient(settings),
};
