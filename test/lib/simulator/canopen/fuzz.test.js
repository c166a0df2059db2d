const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Bench } = require('./bench');

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const dataOf = (minLength) => fc.uint8Array({ minLength, maxLength: 8 }).map((array) => Buffer.from(array));
const anyFrame = fc.record({
  id: fc.constantFrom(0, 0x80, 0x201, 0x301, 0x401, 0x501, 0x181, 0x381, 0x601, 0x701, 0x77f, 0x7e5),
  data: fc.oneof(dataOf(0), dataOf(8)),
  remote: fc.constantFrom(false, false, false, true),
});
// Wholly random requests name no object, so these name one that exists and bring an arbitrary value.
// prettier-ignore
const INDEXES = [
  0x1003, 0x1005, 0x1008, 0x100c, 0x100d, 0x1014, 0x1016, 0x1017, 0x1029, 0x1400, 0x1401, 0x1600, 0x1800, 0x1801, 0x1a00,
  0x2000, 0x3007, 0x4010, 0x5e00, 0x5e01, 0x5f02, 0x6007, 0x6040, 0x6042, 0x6046, 0x6048, 0x604b, 0x604d, 0x6060, 0x6071,
  0x607a, 0x6081, 0x6083, 0x6084, 0x6096, 0x60ff,
];
const request = fc
  .tuple(
    fc.constantFrom(0x21, 0x22, 0x22, 0x23, 0x2b, 0x2f, 0x40, 0xa0, 0xc6),
    fc.constantFrom(...INDEXES),
    fc.constantFrom(0, 0, 1, 1, 2, 3, 5),
    fc.oneof(fc.constantFrom(0, 6, 7, 15), fc.nat(0xffffffff)),
  )
  .map(([command, index, subindex, value]) => {
    const data = Buffer.of(command, index & 0xff, index >> 8, subindex, 0, 0, 0, 0);
    data.writeUInt32LE(value, 4);
    return { id: 0x601, data };
  });
const frames = fc.array(fc.oneof(anyFrame, request, request), { maxLength: 80, size: 'max' });

describe('simulated CANopen devices, fed arbitrary bytes', function () {
  this.timeout(30000 * SCALE);

  for (const profile of ['fuji-opc-cop2', 'mitsubishi-fr-a8nca', 'sumitomo-smartris', 'cia402', 'generic']) {
    it(`${profile} keeps a real speed, and answers again after a power cycle`, () => {
      const property = fc.asyncProperty(frames, async (all) => {
        const bench = await Bench.of(profile);
        const deviceType = await bench.read(0x1000);
        await bench.send('000: 01 01');
        for (const frame of all) {
          bench.port.send(frame);
          await bench.wait(2);
          assert.ok(Number.isFinite(bench.truth.speedRpm));
        }
        bench.drive.inject('power-cycle');
        await bench.wait(3000);
        assert.equal(await bench.read(0x1000), deviceType);
        await bench.network.close();
        await bench.wait(1);
        assert.equal(bench.clock.pendingTimers, 0);
      });
      return fc.assert(property, { seed: 301, numRuns: 40 * SCALE });
    });
  }
});
