import type { ScanResult } from '../lib/engine/api';
import { readChoice } from '../lib/model/options';
import { deployedDevices } from '../runtime/config-nodes';
import { busOf, type Call } from './call';
import type { HealthView } from './views';

export async function health(call: Call): Promise<HealthView> {
  const bus = busOf(call);
  const report = await bus.client.request('health');
  // A device whose settings the engine refused is in no report of the engine's.
  const problems = [...deployedDevices].flatMap(({ id, settings, condition: { reason } }) =>
    settings.bus === bus.id && reason ? [{ id, reason }] : [],
  );
  return { ...report, problems };
}

export async function scan(call: Call): Promise<ScanResult[]> {
  return busOf(call).client.request('scan');
}

export async function lss(call: Call): Promise<unknown> {
  const { action, ...fields } = call.body;
  const name = readChoice('LSS action', action, ['identify', 'set-node-id', 'set-bitrate']);
  return busOf(call).client.request('actOnBus', `lss-${name}`, fields);
}
