import type { Catalog } from '../model/profile';
import type { Protocol } from '../model/settings';

const CATALOGS: Record<Protocol, () => Promise<{ catalog: Catalog }>> = {
  canopen: () => import('./canopen'),
  devicenet: () => import('./devicenet'),
  ethercat: () => import('./ethercat'),
  modbus: () => import('./modbus'),
};

/** Loads one protocol's tables, and only when they are needed. */
export async function loadCatalog(protocol: Protocol): Promise<Catalog> {
  return (await CATALOGS[protocol]()).catalog;
}
