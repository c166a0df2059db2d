const assert = require('node:assert/strict');
const { Bench } = require('./bench');

const START = '000: 01 01';
const RPM_600 = 0x28000;

async function quiet(options) {
  const bench = await Bench.of('sumitomo-smartris', { options });
  await bench.write(0x1017, 0, 2, 0);
  return bench;
}

async function enable(bench) {
  await bench.control(6, 7);
  await bench.wait(20);
  await bench.control(15);
  await bench.wait(1000);
}

async function running() {
  const bench = await quiet();
  await bench.write(0x6060, 0, 1, 3);
  await bench.write(0x60ff, 0, 4, RPM_600);
  await enable(bench);
  assert.equal(bench.truth.speedRpm, 600);
  return bench;
}

describe('simulated Sumitomo smartris on CANopen', () => {
  it('boots with an empty EMCY and a heartbeat of 200 ms', async () => {
    const bench = new Bench('sumitomo-smartris');
    assert.deepEqual(await bench.wait(410), [
      '701: 00',
      '081: 00 00 00 00 00 00 00 00',
      '701: 7F',
      '701: 7F',
    ]);
    await bench.expect('701: R', []);
    assert.equal(await bench.tryWrite(0x1016, 1, 4, 0x007f0064), 0x06020000);
  });

  it('follows the sequence of section 6-13, in increments a second', async () => {
    const bench = await quiet();
    await bench.expect('601: 2F 60 60 00 03 00 00 00', '581: 60 60 60 00 00 00 00 00');
    await bench.control(6, 7);
    assert.equal((await bench.read(0x6041)) & 0x6f, 0x23);
    await bench.wait(20);
    await bench.control(15);
    assert.equal((await bench.read(0x6041)) & 0x6f, 0x27);
    await bench.expect('601: 23 FF 60 00 00 80 02 00', '581: 60 FF 60 00 00 00 00 00', 1000);
    await bench.expect('601: 40 6C 60 00 00 00 00 00', '581: 43 6C 60 00 00 80 02 00');
    assert.equal(bench.truth.speedRpm, 600);
  });

  it('goes to full speed for the 960000h that the manual gives as 600 rpm', async () => {
    const bench = await running();
    await bench.send('601: 23 FF 60 00 00 00 96 00', 5000);
    assert.equal(bench.truth.speedRpm, 4500);
  });

  it('works in rpm with the factors of table 8-1, and keeps them only if stored', async () => {
    const bench = await running();
    for (const index of [0x6096, 0x6097]) {
      await bench.write(index, 1, 4, 16384);
      await bench.write(index, 2, 4, 60);
    }
    assert.deepEqual(
      [await bench.read(0x60ff), await bench.read(0x606c), await bench.read(0x6083)],
      [600, 600, 1000],
    );
    assert.equal(await bench.tryWrite(0x6096, 1, 4, 0), 0x06040030);
    assert.equal(await bench.tryWrite(0x1010, 1, 4, 0x65766173), 0x08000022);
    await bench.control(0);
    await bench.write(0x60e0, 0, 2, 50);
    await bench.write(0x1010, 1, 4, 0x65766173);
    await bench.write(0x6096, 2, 4, 6);
    bench.drive.inject('power-cycle');
    await bench.wait(400);
    assert.deepEqual(
      [await bench.read(0x6096, 2), await bench.read(0x6083), await bench.read(0x60e0)],
      [60, 1000, 100],
    );
  });

  it('does not enable within 20 ms of switching on, nor without a mode', async () => {
    const bench = await quiet();
    await bench.control(6, 15);
    await bench.wait(100);
    assert.equal((await bench.read(0x6041)) & 0x6f, 0x23);
    await bench.control(15);
    assert.deepEqual([bench.truth.faultCode, await bench.read(0x6041)], [0x8c04, 0x8218]);
  });

  it('trips when the mode changes while it is enabled', async () => {
    const bench = await running();
    await bench.write(0x6060, 0, 1, 3);
    assert.equal(bench.truth.driven, true);
    await bench.write(0x6060, 0, 1, 4);
    assert.equal(bench.truth.faultCode, 0x8c01);
    assert.equal(await bench.tryWrite(0x6060, 0, 1, 1), 0x06090030);
  });

  it('limits torque in percent of the peak current', async () => {
    const bench = await quiet();
    await bench.write(0x6060, 0, 1, 4);
    await bench.write(0x6071, 0, 2, 500);
    await enable(bench);
    assert.equal(await bench.read(0x6077), 500);
    await bench.write(0x60e0, 0, 2, 10);
    assert.equal(await bench.read(0x6077), 363);
    assert.equal(await bench.tryWrite(0x60e0, 0, 2, 101), 0x06090031);
  });

  it('leaves SAFETY only by Disable Voltage after STO is released', async () => {
    const bench = await running();
    bench.drive.inject('sto');
    await bench.control(0);
    bench.drive.inject('sto-release');
    await enable(bench);
    assert.deepEqual(
      [(await bench.read(0x6041)) & 0x4000, await bench.read(0x2002), bench.truth.starts],
      [0x4000, 0x80, 1],
    );
    await bench.control(0);
    await enable(bench);
    assert.deepEqual([bench.truth.starts, bench.truth.startTargetRpm], [2, 600]);
  });

  it('runs through a warning, which bit 11 clears', async () => {
    const bench = await running();
    bench.drive.inject('trip', 0x2351);
    assert.deepEqual(await bench.wait(1), ['081: 51 23 00 00 00 00 00 00']);
    assert.deepEqual([await bench.read(0x6041), await bench.read(0x2003)], [0x0eb7, 2]);
    await bench.control(0x080f);
    assert.deepEqual([await bench.read(0x6041), bench.truth.driven], [0x0637, true]);
    assert.throws(() => bench.drive.inject('trip', 0x2341), { code: 'INVALID' });
  });

  it('watches the master by guarding, from the first request', async () => {
    const bench = await running();
    await bench.write(0x100c, 0, 2, 100);
    await bench.write(0x100d, 0, 1, 3);
    await bench.wait(5000);
    await bench.expect('701: R', '701: 7F');
    await bench.expect('701: R', '701: FF', 290);
    assert.equal(bench.truth.driven, true);
    assert.equal((await bench.wait(100))[0], '081: 30 81 11 00 00 00 00 00');
    assert.deepEqual([bench.truth.speedRpm, await bench.read(0x603f)], [0, 0x8130]);
  });

  it('is held by a manual brake until 60FEh releases it', async () => {
    const bench = await running();
    await bench.write(0x3002, 5, 2, 1);
    await bench.wait(1000);
    assert.deepEqual([bench.truth.speedRpm, await bench.read(0x3002, 6)], [0, 0]);
    await bench.write(0x60fe, 1, 4, 1);
    await bench.wait(1000);
    assert.deepEqual([bench.truth.speedRpm, await bench.read(0x3002, 6)], [600, 1]);
  });

  it('sends TPDO 1 on change and the others on request', async () => {
    const bench = await running();
    await bench.expect(START, '181: 37 06 03 00 00 30 00', 1000);
    await bench.expect('381: R', '381: 37 06 00 80 02 00');
  });

  it('with older firmware has no SYNC, event timer, remapping or torque mode', async () => {
    const bench = await quiet({ simulatedFirmware: 'older' });
    await bench.disablePdos(0x1801);
    assert.equal(await bench.tryWrite(0x1a01, 0, 1, 0), 0x06010002);
    assert.equal(await bench.tryWrite(0x1802, 2, 1, 1), 0x06090030);
    assert.equal(await bench.tryWrite(0x6060, 0, 1, 4), 0x06090030);
    await bench.write(0x1802, 5, 2, 10);
    await bench.expect(START, [], 1000);
    await bench.expect('381: R', '381: 50 02 00 00 00 00');
    assert.equal(await bench.read(0x1018, 1), 0);
    assert.throws(() => new Bench('sumitomo-smartris', { options: { simulatedFirmware: 'oldest' } }), {
      code: 'CONFIG',
    });
  });
});
