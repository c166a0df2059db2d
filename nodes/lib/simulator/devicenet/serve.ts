import { openServedCan } from '../command/served-can';
import type { Serve } from '../command/served';
import { SimulatedDeviceNet } from './network';

export const serve: Serve = async (settings, clock) => {
  const served = await openServedCan(settings, clock);
  return new SimulatedDeviceNet(served.bus.port('drive'), clock, () => served.close());
};
