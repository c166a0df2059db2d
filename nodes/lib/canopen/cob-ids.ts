/** CiA 301's predefined identifiers. The node id is added to those that belong to one node. */
export const CobId = {
  NMT: 0x000,
  SYNC: 0x080,
  EMCY: 0x080,
  TIME: 0x100,
  SDO_REPLY: 0x580,
  SDO_REQUEST: 0x600,
  ERROR_CONTROL: 0x700,
  LSS_REPLY: 0x7e4,
  LSS_REQUEST: 0x7e5,
} as const;

export const MAX_NODE_ID = 127;

/** Only PDOs 1 to 4 have one. */
export function predefinedPdoId(direction: 'in' | 'out', number: number, nodeId: number): number | undefined {
  return number <= 4 ? (direction === 'in' ? 0x080 : 0x100) + number * 0x100 + nodeId : undefined;
}

/** False for the identifiers of NMT, SYNC, EMCY, TIME, SDO, error control and LSS. */
export function isFreeForPdo(cobId: number): boolean {
  const isSdo = cobId > CobId.SDO_REPLY && cobId < 0x680 && cobId !== CobId.SDO_REQUEST;
  return cobId > CobId.TIME && cobId <= CobId.ERROR_CONTROL && !isSdo;
}
