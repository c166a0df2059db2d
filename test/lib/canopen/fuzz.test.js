const assert = require('node:assert/strict');
const fc = require('fast-check');
const { DriveError } = require('#lib/core/errors');
const { Wire, at } = require('./wire');

const seeded = (numRuns) => ({ seed: 301, numRuns: numRuns * Number(process.env.FUZZ_SCALE ?? 1) });
const dataOf = (minLength, maxLength) =>
  fc.uint8Array({ minLength, maxLength }).map((array) => Buffer.from(array));
const frame = fc.record({
  id: fc.oneof(
    fc.constantFrom(0, 0x80, 0x81, 0x181, 0x201, 0x581, 0x601, 0x701, 0x77f, 0x7e4, 0x7e5),
    fc.nat(0x7ff),
  ),
  data: fc.oneof(dataOf(0, 8), dataOf(8, 8)),
  remote: fc.constantFrom(false, false, false, true),
  extended: fc.constantFrom(false, false, false, true),
});
// Wholly random replies never get past the first check, so most start like a real one.
const sdoReply = fc.oneof(
  dataOf(8, 8),
  fc
    .tuple(
      fc.constantFrom(0, 1, 2, 0x10, 0x11, 0x20, 0x30, 0x81, 0x82, 0xa1, 0xa2, 0xc1, 0xdd),
      fc.nat(3),
      fc.nat(3),
    )
    .map((start) => Buffer.concat([Buffer.from(start)], 8)),
);

/** `REJECTED` is also what a stray exception is turned into, so its text must be one of the protocol's. */
function assertTyped(error) {
  assert.ok(error instanceof DriveError, error.stack);
  if (error.code === 'REJECTED') assert.match(error.message, /SDO abort|refused/);
}

describe('CANopen master, fed arbitrary bytes', function () {
  this.timeout(seeded(20000).numRuns);

  it('decodes any frame, and has its device online again afterwards', () =>
    fc.assert(
      fc.asyncProperty(fc.array(frame, { maxLength: 60, size: 'max' }), async (frames) => {
        const wire = new Wire();
        const device = await wire.connect();
        wire.master.traffic.on(({ text }) => assert.match(text, /^(?!.*(undefined|NaN))./));
        const lss = wire.master.actions['lss-identify'].run().catch(assertTyped);
        for (const each of frames) {
          wire.transport.frame.emit(each);
          await wire.clock.advance(5);
        }
        await wire.clock.settle(lss);
        await wire.clock.until(() => device.online, 10000);
        await wire.clock.settle(wire.master.close());
        await wire.clock.advance(1);
        assert.equal(wire.clock.pendingTimers, 0);
      }),
      seeded(100),
    ));

  it('ends every transfer, whatever the replies', () => {
    const opening = fc.tuple(
      fc.constantFrom(0x40, 0x41, 0x43, 0x60, 0x80, 0xa0, 0xa4, 0xc0, 0xc6),
      fc.oneof(fc.nat(20), fc.nat(0xffffffff)),
    );
    const replies = fc.array(sdoReply, { maxLength: 30, size: 'max' });
    return fc.assert(
      fc.asyncProperty(
        fc.option(dataOf(0, 30)),
        fc.boolean(),
        opening,
        replies,
        async (written, block, [command, size], rest) => {
          const wire = new Wire();
          const sdo = wire.master.sdoOf(1);
          const transfer = written
            ? sdo.download(at(0x2000), written, { block })
            : sdo.upload(at(0x2000), { block });
          const ended = transfer.catch(assertTyped);
          const first = Buffer.of(command, 0, 0x20, 0, 0, 0, 0, 0);
          first.writeUInt32LE(size, 4);
          for (const data of [first, ...rest]) {
            await wire.clock.advance(1);
            wire.transport.frame.emit({ id: 0x581, data });
          }
          await wire.clock.settle(ended, 3000);
          await wire.clock.settle(wire.master.close());
          assert.equal(wire.clock.pendingTimers, 0);
        },
      ),
      seeded(1000),
    );
  });

  it('sets a device up or says why not, whatever its objects hold', () => {
    const key = fc.constantFrom(
      '1016:1',
      '1017:0',
      '1400:1',
      '1400:2',
      '1600:0',
      '1600:1',
      '1800:1',
      '1800:2',
      '1800:3',
      '1800:5',
      '1a00:0',
      '1a00:1',
      '1a00:2',
    );
    const mapping = fc
      .tuple(fc.constantFrom(0x2000, 0x2001, 0x6041, 0x7000, 5), fc.nat(70))
      .map(([index, bits]) => index * 0x10000 + bits);
    const value = fc.oneof(fc.nat(0xffffffff), fc.nat(0x7ff), mapping, fc.constant(undefined));
    return fc.assert(
      fc.asyncProperty(fc.dictionary(key, value, { maxKeys: 4 }), dataOf(8, 8), async (objects, data) => {
        const wire = new Wire();
        const device = wire.add({ objects });
        let reason;
        device.link.on((link) => (reason ??= link.reason));
        await wire.clock.until(() => device.online || reason, 1000);
        if (reason)
          assert.match(`${reason.code} ${reason.message}`, /^CONFIG .*(refused the set-up|both use COB-ID)/);
        wire.transport.frame.emit({ id: 0x181, data });
        await wire.clock.advance(200);
      }),
      seeded(300),
    );
  });
});
