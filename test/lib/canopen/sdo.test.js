const assert = require('node:assert/strict');
const { blockCrc } = require('#lib/canopen/sdo-block');
const { bytes, hexOf } = require('#test/bytes');
const { failure } = require('#test/rig');
const { Wire, at } = require('./wire');

describe('CANopen SDO client', () => {
  let wire, sdo;
  beforeEach(() => {
    wire = new Wire();
    sdo = wire.master.sdoOf(1);
  });
  const read = async (address, script, options) =>
    hexOf(await wire.answer(sdo.upload(address, options), script));

  describe('expedited', () => {
    for (const [command, value] of [
      ['4F', '11'],
      ['4B', '11 22'],
      ['47', '11 22 33'],
      ['43', '11 22 33 44'],
      ['42', '11 22 33 44'],
    ]) {
      it(`takes ${value} from a reply that starts with ${command}`, async () => {
        const script = `> 601#40 48 60 02 00 00 00 00
                        < 581#${command} 48 60 02 11 22 33 44`;
        assert.equal(await read(at(0x6048, 2), script), value);
      });
    }

    for (const [value, frame] of [
      ['03', '2F 60 60 00 03 00 00 00'],
      ['0F 00', '2B 60 60 00 0F 00 00 00'],
      ['01 02 03', '27 60 60 00 01 02 03 00'],
      ['FF FF FF FF', '23 60 60 00 FF FF FF FF'],
    ]) {
      it(`writes ${value}`, () =>
        wire.answer(
          sdo.download(at(0x6060), bytes(value)),
          `> 601#${frame}
           < 581#60 60 60 00 00 00 00 00`,
        ));
    }

    it('puts an abort into words, also when it names sub-index 0', async () => {
      const script = `> 601#40 48 60 09 00 00 00 00
                      < 581#80 48 60 00 11 00 09 06`;
      const error = await failure(
        read(at(0x6048, 9), script),
        'REJECTED',
        /sub-index does not exist.*06090011h/,
      );
      assert.deepEqual([error.cause, error.absent], [0x06090011, true]);
    });
  });

  describe('segmented', () => {
    const opening = `> 601#40 08 10 00 00 00 00 00
                     < 581#41 08 10 00 08 00 00 00
                     > 601#60 00 00 00 00 00 00 00
                     < 581#00 4F 50 43 2D 43 4F 50
                     > 601#70 00 00 00 00 00 00 00`;

    it('reads, and passes over a segment that arrives twice', async () => {
      const script = `${opening}
        < 581#00 4F 50 43 2D 43 4F 50
        < 581#1D 32 00 00 00 00 00 00`;
      assert.equal(await read(at(0x1008), script), hexOf(Buffer.from('OPC-COP2')));
    });

    it('aborts when the toggle bit stays as it is', () => {
      const script = `${opening}
        < 581#0D 32 00 00 00 00 00 00
        < 581#0D 32 00 00 00 00 00 00
        > 601#80 08 10 00 00 00 03 05`;
      return failure(read(at(0x1008), script), 'REJECTED', /toggle/);
    });

    it('aborts when less comes than was announced', () => {
      const script = `${opening}
        < 581#1F 00 00 00 00 00 00 00
        > 601#80 08 10 00 13 00 07 06`;
      return failure(read(at(0x1008), script), 'REJECTED', /too few/);
    });

    it('refuses an object of 4 GB', () => {
      const script = `> 601#40 08 10 00 00 00 00 00
                      < 581#41 08 10 00 FF FF FF FF
                      > 601#80 08 10 00 05 00 04 05`;
      return failure(read(at(0x1008), script), 'REJECTED', /memory/);
    });

    it('writes', () =>
      wire.answer(
        sdo.download(at(0x2000), Buffer.from('123456789')),
        `> 601#21 00 20 00 09 00 00 00
         < 581#60 00 20 00 00 00 00 00
         > 601#00 31 32 33 34 35 36 37
         < 581#20 00 00 00 00 00 00 00
         > 601#1B 38 39 00 00 00 00 00
         < 581#30 00 00 00 00 00 00 00`,
      ));

    it('frees the device when the caller gives up in mid-transfer', async () => {
      const caller = new AbortController();
      const reading = sdo.upload(at(0x1008), { signal: caller.signal });
      await wire.play(`> 601#40 08 10 00 00 00 00 00
                       < 581#41 08 10 00 08 00 00 00
                       > 601#60 00 00 00 00 00 00 00`);
      caller.abort(new Error('enough'));
      const script = `< 581#00 4F 50 43 2D 43 4F 50
                      > 601#80 08 10 00 00 00 00 08`;
      await failure(wire.answer(reading, script), 'REJECTED', /enough/);
    });
  });

  describe('block', () => {
    const digits = Buffer.from('123456789');
    const block = { block: true };
    const upload = `> 601#A4 00 20 00 7F 00 00 00
                    < 581#C6 00 20 00 09 00 00 00
                    > 601#A3 00 00 00 00 00 00 00
                    < 581#01 31 32 33 34 35 36 37
                    < 581#82 38 39 00 00 00 00 00
                    > 601#A2 02 7F 00 00 00 00 00`;

    it("has CiA 301's check value", () => assert.equal(blockCrc(digits), 0x31c3));

    it('reads', async () => {
      const script = `${upload}
        < 581#D5 C3 31 00 00 00 00 00
        > 601#A1 00 00 00 00 00 00 00`;
      assert.equal(await read(at(0x2000), script, block), hexOf(digits));
    });

    it('refuses data with a wrong checksum', () => {
      const script = `${upload}
        < 581#D5 C4 31 00 00 00 00 00
        > 601#80 00 20 00 04 00 04 05`;
      return failure(read(at(0x2000), script, block), 'REJECTED', /checksum/);
    });

    it('writes, and repeats the segment that was not confirmed', () =>
      wire.answer(
        sdo.download(at(0x2000), digits, block),
        `> 601#C6 00 20 00 09 00 00 00
         < 581#A4 00 20 00 10 00 00 00
         > 601#01 31 32 33 34 35 36 37
         > 601#82 38 39 00 00 00 00 00
         < 581#A2 01 10 00 00 00 00 00
         > 601#81 38 39 00 00 00 00 00
         < 581#A2 01 10 00 00 00 00 00
         > 601#D5 C3 31 00 00 00 00 00
         < 581#A1 00 00 00 00 00 00 00`,
      ));

    it('follows a device that answers with an ordinary upload', async () => {
      const script = `> 601#A4 00 20 00 7F 00 00 00
                      < 581#4B 00 20 00 34 12 00 00`;
      assert.equal(await read(at(0x2000), script, block), '34 12');
    });

    it('falls back at once when the refusal names an earlier object', () =>
      wire.answer(
        sdo.download(at(0x2000), bytes('01'), block),
        `> 601#C6 00 20 00 01 00 00 00
         < 581#80 17 10 00 01 00 04 05
         > 601#2F 00 20 00 01 00 00 00
         < 581#60 00 20 00 00 00 00 00`,
      ));
  });

  describe('with late and lost replies', () => {
    const unanswered = `> 601#2B 40 60 00 0F 00 00 00
                        > 601#80 40 60 00 00 00 04 05`;
    const loseWrite = () =>
      failure(wire.answer(sdo.download(at(0x6040), bytes('0F 00')), unanswered), 'TIMEOUT');

    it('sends a write once, and aborts it', loseWrite);

    it('sends a read again', async () => {
      const script = `> 601#40 41 60 00 00 00 00 00
                      > 601#80 41 60 00 00 00 04 05
                      > 601#40 41 60 00 00 00 00 00
                      < 581#4B 41 60 00 37 02 00 00`;
      assert.equal(await read(at(0x6041), script), '37 02');
    });

    it("never takes another object's reply or abort", async () => {
      const script = `> 601#40 48 60 02 00 00 00 00
                      < 581#4B 41 60 00 37 02 00 00
                      < 581#4B 48 60 01 99 99 00 00
                      < 581#80 41 60 00 00 00 02 06
                      < 581#60 48 60 02 00 00 00 00
                      < 581#4B 48 60 02 05 00 00 00`;
      assert.equal(await read(at(0x6048, 2), script), '05 00');
      assert.equal(wire.errors.lateReplies, 4);
    });

    it('lets no late confirmation complete the next write to the same object', async () => {
      await loseWrite();
      const script = `> 601#40 00 10 00 00 00 00 00
                      < 581#60 40 60 00 00 00 00 00
                      < 581#43 00 10 00 92 01 01 00
                      > 601#2B 40 60 00 07 00 00 00
                      < 581#80 40 60 00 22 00 00 08`;
      await failure(wire.answer(sdo.download(at(0x6040), bytes('07 00')), script), 'REJECTED');
    });
  });

  describe('queue', () => {
    it('gives each of several readers its own answer, and puts a stop first', async () => {
      const all = Promise.all([
        sdo.upload(at(0x6041)).then(hexOf),
        sdo.upload(at(0x6044)).then(hexOf),
        sdo.download(at(0x6040), bytes('06 00'), { priority: 'stop' }),
      ]);
      const script = `> 601#40 41 60 00 00 00 00 00
                      < 581#4B 41 60 00 37 02 00 00
                      > 601#2B 40 60 00 06 00 00 00
                      < 581#60 40 60 00 00 00 00 00
                      > 601#40 44 60 00 00 00 00 00
                      < 581#4B 44 60 00 84 03 00 00`;
      assert.deepEqual(await wire.answer(all, script), ['37 02', '84 03', undefined]);
    });

    it('breaks off an unanswered read for a stop', async () => {
      sdo.upload(at(0x6041)).catch(() => {});
      sdo.download(at(0x6040), bytes('06 00'), { priority: 'stop' }).catch(() => {});
      await wire.play(`> 601#40 41 60 00 00 00 00 00
                       > 601#80 41 60 00 00 00 00 08
                       > 601#2B 40 60 00 06 00 00 00`);
      assert.ok(wire.clock.now() < 60);
    });

    it('refuses a request while the CAN queue is full, and does not send it later', async () => {
      wire.full = true;
      await failure(wire.clock.settle(sdo.download(at(0x6040), bytes('0F 00'))), 'BUSY', /queue is full/);
      wire.full = false;
      await wire.clock.advance(5000);
      assert.deepEqual(wire.sent, []);
    });
  });
});
