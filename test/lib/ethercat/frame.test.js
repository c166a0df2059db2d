const assert = require('node:assert/strict');
const { decodeAlStatus, describeAlStatus } = require('#lib/ethercat/al-state');
const {
  Command,
  decodeFrame,
  encodeFrame,
  intoFrames,
  isReturnOf,
  physical,
} = require('#lib/ethercat/frame');
const { encodeFmmu, encodeSyncManager } = require('#lib/ethercat/setup');
const { describeFrame } = require('#lib/ethercat/traffic');
const { bytes, hexOf } = require('#test/bytes');

const HEAD = 'FF FF FF FF FF FF 10 10 10 10 10 10 88 A4';
const frameOf = (text) => bytes(`${HEAD} ${text}`);
const count = { command: Command.BRD, address: physical(0, 0), data: bytes('00 00') };

describe('EtherCAT frames', () => {
  it('pads a short frame to 60 bytes, and does not count the padding', () => {
    assert.equal(
      hexOf(encodeFrame([count])),
      `${HEAD} 0E 10 07 00 00 00 00 00 02 00 00 00 00 00 00 00${' 00'.repeat(30)}`,
    );
  });

  it('chains datagrams, and addresses a position by its negative', () => {
    const frame = encodeFrame([
      { command: Command.APWR, address: physical(-2, 0x0010), data: bytes('03 10') },
      { command: Command.LRW, address: 0x10030000, data: bytes('0F 00 84 03') },
    ]);
    assert.deepEqual(
      frame.subarray(14, 46),
      bytes(
        '1E 10  02 00 FE FF 10 00 02 80 00 00 03 10 00 00  0C 00 00 00 03 10 04 00 00 00 0F 00 84 03 00 00',
      ),
    );
  });

  it('takes a reply that is unpadded and whose source address is unchanged', () => {
    const back = frameOf('0E 10 07 00 01 00 00 00 02 00 00 00 04 03 01 00');
    assert.ok(isReturnOf(encodeFrame([count]), back));
    assert.deepEqual(decodeFrame(back), [
      { command: 7, address: 1, data: bytes('04 03'), workingCounter: 1 },
    ]);
  });

  for (const [flaw, text] of [
    ['is cut short', '0E 10 07 00 01 00 00 00 02 00 00 00 04 03 01'],
    ['has a datagram longer than itself', '0E 10 07 00 01 00 00 00 03 00 00 00 04 03 01 00 00'],
    ['promises another datagram', '0E 10 07 00 01 00 00 00 02 80 00 00 04 03 01 00'],
    ['is of another type', '0E 40 07 00 01 00 00 00 02 00 00 00 04 03 01 00'],
  ]) {
    it(`decodes nothing from a frame that ${flaw}`, () => {
      assert.equal(decodeFrame(frameOf(text)), undefined);
      assert.equal(isReturnOf(encodeFrame([count]), frameOf(text)), false);
    });
  }

  it('fills a frame to 1514 bytes and no further', () => {
    const lengths = (...sizes) =>
      intoFrames(sizes.map((size) => ({ ...count, data: Buffer.alloc(size) }))).map(
        (each) => encodeFrame(each).length,
      );
    assert.deepEqual(lengths(1000, 474), [1514]);
    assert.deepEqual(lengths(1000, 475), [1028, 503]);
  });

  it('encodes sync managers and FMMUs', () => {
    assert.equal(hexOf(encodeSyncManager(0x1800, 11, 0x64)), '00 18 0B 00 64 00 01 00');
    assert.equal(
      hexOf(encodeFmmu(0, { address: 0x1800, length: 11, direction: 'out' })),
      '00 00 00 00 0B 00 00 07 00 18 00 02 01 00 00 00',
    );
    assert.equal(
      hexOf(encodeFmmu(11, { address: 0x1c00, length: 11, direction: 'in' })),
      '0B 00 00 00 0B 00 00 07 00 1C 00 01 01 00 00 00',
    );
  });

  for (const [status, words] of [
    ['08 00 00 00 00 00', /^operational$/],
    ['22 00 00 00 1B 00', /^pre-operational$/],
    ['14 00 00 00 1B 00', /^safe-operational \(AL status code 001Bh, its process-data watchdog ran out/],
    ['12 00 00 00 30 00', /needs distributed clocks/],
    ['11 00 00 00 01 80', /^init .*8001h, a code of the slave's maker/],
    ['07 00 00 00 00 00', /^unknown state 7$/],
  ]) {
    it(`puts AL status ${status} in words`, () =>
      assert.match(describeAlStatus(decodeAlStatus(bytes(status))), words));
  }

  it('describes traffic for the sidebar', () => {
    const lookup = (station) => (station === 0x1001 ? { address: 4 } : undefined);
    assert.deepEqual(
      describeFrame(frameOf('0E 10 05 00 01 10 20 01 02 00 00 00 14 00 00 00'), false, lookup),
      {
        text: 'Request safe-operational, acknowledging the error',
        address: 4,
      },
    );
    const mail =
      '1C 10 04 00 01 10 80 10 10 00 00 00  0A 00 00 00 00 13 00 30 4B 13 1C 01 00 1A 00 00  01 00';
    assert.equal(
      describeFrame(frameOf(mail), true, lookup).text,
      'SDO read 1C13h:1 = 1A00h (working counter 1)',
    );
  });
});
