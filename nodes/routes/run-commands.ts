import { parseAddress } from '../lib/dictionary/address';
import type { ListedParameter } from '../lib/drive/parameters';

/** CiA 402 repeats its objects every 800h, for up to eight axes. */
const CONTROLWORDS = Array.from({ length: 8 }, (_, axis) => 0x6040 + axis * 0x800);
/** By DeviceNet class: an assembly's data, and the control supervisor's Run1, Run2 and NetCtrl. */
const RUN_ATTRIBUTES: Readonly<Record<number, number[]>> = { 0x04: [3], 0x29: [3, 4, 5] };

type Facts = Pick<ListedParameter, 'address' | 'name' | 'runBits' | 'carriesAnyCommand'>;

/** A drive may be set up with the generic profile, so the standards' places count too. */
export function canStartMotor({ address, name, runBits, carriesAnyCommand }: Facts): boolean {
  if (runBits || carriesAnyCommand || /control\s?word$/i.test(name)) return true;
  const place = parseAddress(address);
  if (place?.space === 'object') return CONTROLWORDS.includes(place.index);
  return place?.space === 'cip' && !!RUN_ATTRIBUTES[place.classId]?.includes(place.attribute);
}
