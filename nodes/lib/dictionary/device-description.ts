import type { Parameter } from './parameter';

/** What an EDS, DCF or ESI says about one device, with `$NODEID` worked out. Plain data. */
export interface DeviceDescription {
  format: 'eds' | 'dcf' | 'esi';
  vendorName?: string;
  productName?: string;
  vendorId?: number;
  productCode?: number;
  revision?: number;
  /** One for each sub-index, PDO communication and mapping objects included. */
  parameters: Parameter[];
}
