import type { Protocol } from '../../lib/model/settings';
import { nodeById, textOf, wordOf, type Properties } from './red';
import { t } from './words';

export const PROTOCOL_NAMES: Readonly<Record<string, string>> = {
  canopen: 'CANopen',
  devicenet: 'DeviceNet',
  ethercat: 'EtherCAT',
  modbus: 'Modbus',
} satisfies Record<Protocol, string>;

export function busLabel(bus: Properties): string {
  const protocol = PROTOCOL_NAMES[wordOf(bus.protocol)] ?? textOf(bus.protocol);
  const place =
    wordOf(bus.transport) === 'simulator' ? t('drive-bus.transports.simulator') : textOf(bus.port);
  return textOf(bus.name) || `${protocol} ${place}`.trim();
}

/** The runtime's name for it, which `msg.device` and `msg.topic` use, so it is not translated. */
export function deviceLabel(device: Properties): string {
  return textOf(device.name) || `Drive ${textOf(device.address)}`.trim();
}

/** A flow node's name, or else its device's name and what it does. */
export function flowLabel(node: Properties, what: string): string {
  const device = nodeById(node.device);
  return textOf(node.name) || (device ? `${deviceLabel(device)}: ${what}` : what);
}
