const assert = require('node:assert/strict');
const { Bench } = require('./bench');

const START = '000: 01 01';
const MASTER_HEARTBEAT = '77F: 05';

async function running(prepare) {
  const bench = await Bench.of('fuji-opc-cop2');
  await bench.send(START);
  await prepare?.(bench);
  for (const word of ['06', '07', '0F']) await bench.send(`301: ${word} 00 84 03`);
  await bench.wait(2000);
  return bench;
}

async function s06Bench() {
  const bench = await Bench.of('fuji-opc-cop2', { options: { control: 's06' } });
  await bench.disablePdos(0x1400, 0x1401, 0x1800, 0x1801);
  return bench;
}

describe('simulated Fuji OPC-COP2', () => {
  it('gives the bytes of section 11.1', async () => {
    const bench = await Bench.of('fuji-opc-cop2');
    await bench.expect('601: 23 00 18 01 81 01 00 80', '581: 60 00 18 01 00 00 00 00');
    await bench.expect('601: 23 02 18 01 81 03 00 80', '581: 60 02 18 01 00 00 00 00');
    await bench.expect(START, '281: 50 02 00 00', 50);
    await bench.expect('301: 06 00 00 00', '281: 31 02 00 00', 50);
    await bench.expect('301: 07 00 00 00', '281: 33 02 00 00', 50);
    const rising = await bench.send('301: 0F 00 08 07', 3000);
    assert.equal(rising.pop(), '281: 37 06 08 07');
    assert.ok(rising.length > 100 && rising.every((frame) => frame.startsWith('281: 37 02')));
    const falling = await bench.send('301: 07 00 08 07', 3000);
    assert.ok(falling.length > 100 && falling.every((frame) => frame.startsWith('281: 33 02')));
    assert.equal(falling.at(-1), '281: 33 02 00 00');
    assert.equal(bench.clock.pendingTimers, 0);
  });

  it('gives the bytes of section 11.2', async () => {
    const bench = await s06Bench();
    const outcome = async (frame) => (await bench.send(frame, 3000)).at(-1);
    await bench.expect(START, '381: 28 10 00 00 00 00 00 00');
    assert.equal(await outcome('401: 01 00 88 13 00 00 00 00'), '381: 21 10 88 13 00 00 00 00');
    assert.equal(await outcome('401: 00 00 88 13 00 00 00 00'), '381: 28 10 00 00 00 00 00 00');
    assert.equal(await outcome('401: 02 00 88 13 00 00 00 00'), '381: 22 10 88 13 00 00 00 00');
    assert.equal(bench.truth.speedRpm, -1500);
  });

  it('ignores the run bits of S06 while RPDO 1 or 2 is enabled', async () => {
    const bench = await Bench.of('fuji-opc-cop2', { options: { control: 's06' } });
    await bench.send(START);
    await bench.send('401: 01 00 88 13 00 00 00 00', 500);
    assert.equal(bench.truth.starts, 0);
  });

  it('starts again after a reset or an STO release while S06 still says run', async () => {
    const bench = await s06Bench();
    await bench.send(START);
    await bench.send('401: 01 00 88 13 00 00 00 00', 500);
    bench.drive.inject('trip');
    await bench.send('401: 01 80 88 13 00 00 00 00');
    assert.equal(bench.truth.starts, 2);
    bench.drive.inject('sto');
    assert.equal(bench.truth.driven, false);
    bench.drive.inject('sto-release');
    assert.equal(bench.truth.starts, 3);
  });

  it('takes function codes only in Operational, and some only at rest', async () => {
    const bench = await Bench.of('fuji-opc-cop2');
    assert.equal(await bench.sdo('40 04 5F 04 00 00 00 00'), '4B 04 5F 04 58 02 00 00');
    assert.equal(await bench.sdo('2B 04 5F 04 F4 01 00 00'), '80 04 5F 04 22 00 00 08');
    await bench.send(START);
    assert.equal(await bench.sdo('2B 04 5F 04 F4 01 00 00'), '60 04 5F 04 00 00 00 00');
    assert.equal(await bench.read(0x6046, 2), 1500);
    assert.equal(await bench.tryWrite(0x5f03, 0x0f, 2, 0), 0x06010002);
    await bench.control(6, 15);
    assert.equal(await bench.tryWrite(0x5f04, 4, 2, 600), 0x08000022);
  });

  it('does not run with y98 = 0, and clears the remote bit', async () => {
    const bench = await running((bench) => bench.write(0x5f0f, 99, 2, 0));
    assert.equal(await bench.read(0x6041), 0x0037);
    assert.equal(bench.truth.starts, 0);
  });

  it('reports a trip by EMCY, 603Fh, 1003h and M16 to M19, and resets on the edge of bit 7', async () => {
    const bench = await running();
    bench.drive.inject('trip', 2);
    assert.equal((await bench.wait(1))[0], '081: 10 23 01 00 00 00 00 00');
    bench.drive.inject('trip', 17);
    const values = [];
    for (const at of [[0x6041], [0x603f], [0x1003, 1], [0x5f03, 17], [0x5f03, 18]])
      values.push(await bench.read(...at));
    assert.deepEqual(values, [0x0218, 0x4210, 0x4210, 17, 2]);
    assert.ok((await bench.send('201: 80 00')).includes('081: 00 00 00 00 00 00 00 00'));
    await bench.send('201: 0F 00');
    assert.equal(await bench.read(0x6041), 0x0250);
    assert.throws(() => bench.drive.inject('trip', 4), { code: 'INVALID' });
  });

  it('has reverse, halt, X1 to X4, the set-point factor and the quick stop', async () => {
    const bench = await running((bench) => bench.write(0x604b, 2, 2, 2));
    assert.equal(bench.truth.speedRpm, 450);
    assert.equal(await bench.read(0x6044), 900);
    await bench.send('201: 0F 98', 2000);
    assert.equal(await bench.read(0x6041), 0x8637);
    assert.equal(await bench.read(0x5f02, 7), 0x26);
    await bench.send('201: 0F 01', 2000);
    assert.equal(bench.truth.speedRpm, 0);
    await bench.send('201: 0F 00', 2000);
    await bench.send('201: 0B 00');
    assert.equal(await bench.read(0x6041), 0x0217);
    await bench.wait(110);
    assert.equal(await bench.read(0x6041), 0x0250);
  });

  // 6007h, o27, the alarm, and whether the motor is still driven.
  for (const [option, o27, faultCode, driven] of [
    [0, 0, undefined, true],
    [1, 3, 35, false],
    [2, 0, undefined, false],
    [3, 0, undefined, false],
    [-4, 0, 35, false],
    [-4, 10, 35, false],
    [-4, 14, undefined, true],
  ]) {
    it(`meets a lost heartbeat as 6007h = ${option} and o27 = ${o27} say`, async () => {
      const bench = await running();
      await bench.write(0x6007, 0, 2, option);
      await bench.write(0x5f0a, 28, 2, o27);
      await bench.write(0x1029, 1, 1, 1);
      await bench.write(0x1016, 1, 4, 0x007f01f4);
      assert.equal(bench.truth.watchdogArmed, false);
      await bench.send(MASTER_HEARTBEAT, 499);
      assert.equal(bench.truth.watchdogArmed, !driven);
      assert.equal((await bench.wait(2000))[0], '081: 30 81 01 00 00 00 00 00');
      assert.deepEqual([bench.truth.faultCode, bench.truth.driven], [faultCode, driven]);
    });
  }

  it('detects nothing with both heartbeat and guarding set up', async () => {
    const bench = await running();
    await bench.write(0x1016, 1, 4, 0x007f01f4);
    await bench.write(0x100c, 0, 2, 100);
    await bench.write(0x100d, 0, 1, 3);
    await bench.send('701: R');
    await bench.send(MASTER_HEARTBEAT, 2000);
    assert.equal(bench.truth.driven, true);
  });

  it('trips on leaving Operational with 6007h = -1, and Reset Node clears that', async () => {
    const bench = await running((bench) => bench.write(0x6007, 0, 2, -1));
    await bench.send('000: 80 01');
    assert.equal(bench.truth.faultCode, 35);
    await bench.expect('000: 81 01', '701: 00', 100);
    assert.equal(bench.truth.faultCode, undefined);
  });

  it('has no remote frames, no block transfer and only the vendor id', async () => {
    const bench = await running();
    await bench.expect('181: R', []);
    assert.equal(await bench.sdo('A4 08 10 00 7F 00 00 00'), '80 08 10 00 01 00 04 05');
    assert.equal(await bench.sdo('40 18 10 01 00 00 00 00'), '43 18 10 01 5E 02 00 00');
    assert.equal(await bench.sdo('40 18 10 02 00 00 00 00'), '80 18 10 02 11 00 09 06');
    assert.equal(await bench.sdo('40 60 60 00 00 00 00 00'), '80 60 60 00 01 00 01 06');
  });
});
