import { DataType } from '../data-types';
import type { Entry } from './entry';
import { readWhole } from './file-values';
import { fieldOf, type Section } from './ini';

const { UNSIGNED8: U8, UNSIGNED16: U16, UNSIGNED32: U32 } = DataType;
const MOST_PDOS = 512;
const MAPPED_OBJECTS = 8;
const PREDEFINED_PDOS = 4;
const NOT_VALID = 0x80000000;

const DIRECTIONS = [
  { label: 'RPDO', countKey: 'nrofrxpdo', first: 0x1400, cobId: 0x200 },
  { label: 'TPDO', countKey: 'nroftxpdo', first: 0x1800, cobId: 0x180 },
] as const;

/** Bit 0 of CompactPDO stands for sub-index 1, and so on. */
const COMMUNICATION = [
  ['COB-ID', U32],
  ['Transmission type', U8],
  ['Inhibit time', U16],
  ['Compatibility entry', U8],
  ['Event timer', U16],
  ['SYNC start value', U8],
] as const;

function communication(index: number, parent: string, present: number, cobId: number): Entry[] {
  const entries = COMMUNICATION.flatMap(([name, dataType], bit): Entry[] =>
    (present >> bit) & 1
      ? [{ index, subindex: bit + 1, parent, name, dataType, access: 'rw', default: bit ? undefined : cobId }]
      : [],
  );
  const name = 'Highest sub-index supported';
  return [
    { index, subindex: 0, parent, name, dataType: U8, access: 'ro', default: entries.at(-1)?.subindex },
    ...entries,
  ];
}

function mapping(index: number, parent: string): Entry[] {
  return Array.from({ length: MAPPED_OBJECTS + 1 }, (_, subindex) => ({
    index,
    subindex,
    parent,
    name: subindex ? `Mapped object ${subindex}` : 'Number of mapped objects',
    dataType: subindex ? U32 : U8,
    access: 'rw',
  }));
}

/** With CompactPDO, a file only counts the PDOs that it does not describe. They take the first free numbers. */
export function impliedPdos(
  info: Section | undefined,
  isDescribed: (index: number) => boolean,
  nodeId: number,
): Entry[] {
  const present = readWhole(fieldOf(info, 'compactpdo')?.text, true);
  if (!present) return [];
  return DIRECTIONS.flatMap(({ label, countKey, first, cobId }) => {
    const places = Array.from({ length: MOST_PDOS }, (_, place) => place);
    const free = places.filter((place) => !isDescribed(first + place));
    const missing = (readWhole(fieldOf(info, countKey)?.text) ?? 0) - (MOST_PDOS - free.length);
    return free.slice(0, Math.max(0, missing)).flatMap((place) => {
      const id = place < PREDEFINED_PDOS ? cobId + 0x100 * place + nodeId : NOT_VALID;
      const mapped = first + 0x200 + place;
      return [
        ...communication(first + place, `${label}${place + 1} communication`, present, id),
        ...(isDescribed(mapped) ? [] : mapping(mapped, `${label}${place + 1} mapping`)),
      ];
    });
  });
}
