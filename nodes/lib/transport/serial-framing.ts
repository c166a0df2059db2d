import type { SerialSettings } from './serial';

export interface SerialFraming extends Required<Pick<SerialSettings, 'parity' | 'stopBits'>> {
  /** With the start bit. */
  bitsPerCharacter: number;
}

/** What a checked name such as "8N2" or "8E1" stands for. */
export function serialFraming(name: string): SerialFraming {
  const parity = name[1] === 'E' ? 'even' : name[1] === 'O' ? 'odd' : 'none';
  const stopBits = name[2] === '2' ? 2 : 1;
  return { parity, stopBits, bitsPerCharacter: 9 + Number(parity !== 'none') + stopBits };
}
