const NET_MODE = 'put it in NET mode (the net-mode action, or Pr.340 = 10)';

/** What the card's refusals mean on this inverter. Its other abort codes keep the words of CiA 301. */
export const ABORT_TEXTS: Readonly<Record<number, string>> = {
  0x06020000: 'this inverter has no such object or parameter',
  0x06060000: 'the card could not save to its EEPROM',
  0x08000020: 'the inverter does not take this now; stop it, and check that Pr.77 allows writing',
  0x08000021: `the inverter is under local control; ${NET_MODE}`,
  0x08000022: `the inverter does not take this in its present state; stop it, and ${NET_MODE}`,
};
