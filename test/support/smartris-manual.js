// Section 7-8 of the smartris manual. It prints no CRC, so those are the ones that pymodbus works out.
const STORE = '01 06 00 00 00 01 48 0A';
const RESTART = '01 06 A5 A5 00 01 7A E5';

const PROCEDURES = [
  { action: 'set-address', argument: 2, frames: ['01 06 00 28 00 02 88 03', STORE, RESTART] },
  { action: 'set-bitrate', argument: 9600, frames: ['01 06 00 35 00 60 99 EC', STORE, RESTART] },
  { action: 'set-framing', argument: '8O1', frames: ['01 06 00 2B 00 01 38 02', STORE, RESTART] },
];

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, offset) => first + offset);

// The addresses in the lists of sections 7-3, 7-4 and 7-5.
const INPUTS = [0x42, 0x47, ...range(0x5e, 0x70), ...range(0x100, 0x10d), ...range(0x110, 0x117)];
const READABLE = [
  ...[0x01, 0x03, 0x28, 0x2b, 0x35, 0x36, ...range(0x3c, 0x41), ...range(0x43, 0x46), ...range(0x4e, 0x51)],
  ...[...range(0x53, 0x56), ...range(0x80, 0x8f), 0x1ff, ...range(0x201, 0x205), ...range(0x207, 0x209)],
];
const WRITABLE = [
  ...[0x00, 0x01, 0x28, 0x2b, 0x35, 0x36, ...range(0x3c, 0x47), 0x4e, 0x4f, ...range(0x51, 0x55)],
  ...[0x207, 0x5a5a, 0xa5a5],
];

module.exports = { PROCEDURES, INPUTS, READABLE, WRITABLE };
