import type { Clock } from '../core/clock';
import type { Fieldbus } from '../model/fieldbus';
import type { Catalog, Profile } from '../model/profile';
import type { BusSettings } from '../model/settings';
import type { SimulatedNetwork } from '../simulator/simulated-drive';
import type { Disturber } from '../transport/memory-wire';

export interface Simulation {
  network: SimulatedNetwork;
  /** Loses, delays or duplicates frames on the simulated wire. */
  disturb(disturber: Disturber | undefined): void;
}

/** Joins one protocol's transport, master, profiles and simulators. Each file in `stacks/` exports one as `stack`. */
export interface Stack<Master extends Fieldbus = Fieldbus> {
  catalog: Catalog<Profile<Master>>;
  /** Opens nothing yet. Simulator code loads only for the simulator transport. Throws `CONFIG` for bad settings. */
  build(settings: BusSettings, clock: Clock): Promise<{ master: Master; simulation?: Simulation }>;
}
