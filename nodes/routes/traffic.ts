import { systemClock } from '../lib/core/clock';
import type { BusNode } from '../runtime/config-nodes';
import { busOf, type Call } from './call';
import { Capture } from './capture';
import type { TrafficView } from './views';

const captures = new WeakMap<BusNode, Capture>();
const linkTypes = new WeakMap<BusNode, number>();

/** Editors poll for frames, since Node-RED's own push channel checks no permission for a topic. */
export async function traffic(call: Call): Promise<TrafficView> {
  const bus = busOf(call);
  const pcapLinkType = linkTypes.get(bus) ?? (await bus.client.request('health')).pcapLinkType;
  linkTypes.set(bus, pcapLinkType);
  const capture = captures.get(bus) ?? new Capture(bus.client, systemClock, () => captures.delete(bus));
  captures.set(bus, capture);
  const { cursor } = call.params;
  return { ...capture.after(typeof cursor === 'string' && cursor ? cursor : undefined), pcapLinkType };
}
