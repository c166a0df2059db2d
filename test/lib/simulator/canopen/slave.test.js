const assert = require('node:assert/strict');
const { Bench } = require('./bench');

const START = '000: 01 01';
const SAVE = 0x65766173;
const fresh = (settings) => Bench.of('generic', settings);

describe('simulated CANopen slave', () => {
  it('uploads in segments, and aborts on a wrong toggle or a client that has gone', async () => {
    const bench = await fresh();
    await bench.expect('601: 40 01 20 00 00 00 00 00', '581: 41 01 20 00 05 00 00 00');
    await bench.expect('601: 60 00 00 00 00 00 00 00', '581: 05 4C 61 62 65 6C 00 00');
    await bench.send('601: 40 01 20 00 00 00 00 00');
    await bench.expect('601: 70 00 00 00 00 00 00 00', '581: 80 01 20 00 00 00 03 05');
    await bench.send('601: 40 01 20 00 00 00 00 00');
    assert.deepEqual(await bench.wait(1000), ['581: 80 01 20 00 00 00 04 05']);
  });

  it('takes a block with the CRC of "123456789", and no other', async () => {
    const bench = await fresh();
    for (const [crc, answer] of [
      ['C3 32', '581: 80 02 20 00 04 00 04 05'],
      ['C3 31', '581: A1 00 00 00 00 00 00 00'],
    ]) {
      await bench.expect('601: C6 02 20 00 09 00 00 00', '581: A4 02 20 00 7F 00 00 00');
      await bench.expect('601: 01 31 32 33 34 35 36 37', []);
      await bench.expect('601: 82 38 39 00 00 00 00 00', '581: A2 02 7F 00 00 00 00 00');
      await bench.expect(`601: D5 ${crc} 00 00 00 00 00`, answer);
    }
    await bench.expect('601: A4 02 20 00 7F 00 00 00', '581: C6 02 20 00 09 00 00 00');
    await bench.expect('601: A3 00 00 00 00 00 00 00', [
      '581: 01 31 32 33 34 35 36 37',
      '581: 82 38 39 00 00 00 00 00',
    ]);
    await bench.expect('601: A2 02 7F 00 00 00 00 00', '581: D5 C3 31 00 00 00 00 00');
  });

  it('loops outputs to inputs only while Operational, and reports a short PDO', async () => {
    const bench = await fresh();
    await bench.expect('201: 01 02', []);
    await bench.expect(START, ['181: 00 00', '281: 00 00 00 00'], 20);
    await bench.expect('201: 01 02', '181: 01 02', 20);
    await bench.expect('201: 03', '081: 10 82 11 00 00 00 00 00');
  });

  it('remaps a PDO only while it is disabled and its count is 0', async () => {
    const bench = await fresh();
    assert.equal(await bench.tryWrite(0x1a00, 0, 1, 0), 0x08000022);
    assert.equal(await bench.tryWrite(0x1800, 1, 4, 0x182), 0x06090030);
    await bench.disablePdos(0x1800, 0x1801);
    assert.equal(await bench.tryWrite(0x1a00, 1, 4, 0x20000020), 0x08000022);
    await bench.write(0x1a00, 0, 1, 0);
    assert.equal(await bench.tryWrite(0x1a00, 1, 4, 0x10170010), 0x06040041);
    for (const slot of [1, 2, 3]) await bench.write(0x1a00, slot, 4, 0x20000020);
    assert.equal(await bench.tryWrite(0x1a00, 0, 1, 3), 0x06040042);
    await bench.write(0x1a00, 0, 1, 1);
    await bench.write(0x1800, 2, 1, 2);
    await bench.write(0x1800, 1, 4, 0x181);
    await bench.write(0x2000, 0, 4, 0x11223344);
    await bench.expect(START, []);
    await bench.expect('080: ', []);
    await bench.expect('080: ', '181: 44 33 22 11');
  });

  it('boots after a power cycle with only what was stored', async () => {
    const bench = await fresh();
    await bench.write(0x2000, 0, 4, 1);
    await bench.write(0x1010, 1, 4, SAVE);
    await bench.write(0x2000, 0, 4, 2);
    await bench.write(0x1017, 0, 2, 100);
    bench.drive.inject('power-cycle');
    assert.deepEqual(await bench.wait(2000), ['701: 00']);
    assert.equal(await bench.read(0x2000), 1);
  });

  it('takes a node id by LSS, and keeps it only if stored', async () => {
    const bench = await fresh();
    await bench.expect('7E5: 11 05 00 00 00 00 00 00', []);
    await bench.send('7E5: 04 01 00 00 00 00 00 00');
    await bench.expect('7E5: 11 80 00 00 00 00 00 00', '7E4: 11 01 00 00 00 00 00 00');
    await bench.expect('7E5: 11 05 00 00 00 00 00 00', '7E4: 11 00 00 00 00 00 00 00');
    await bench.expect('000: 82 01', '705: 00');
    await bench.expect('605: 40 00 18 01 00 00 00 00', '585: 43 00 18 01 85 01 00 00');
    bench.drive.inject('power-cycle');
    assert.deepEqual(await bench.wait(400), ['701: 00']);
  });

  it('is silent, or slow, on request', async () => {
    const bench = await fresh();
    bench.drive.inject('silence');
    await bench.expect('601: 40 01 10 00 00 00 00 00', [], 100);
    bench.drive.inject('resume');
    bench.drive.inject('slow', 50);
    await bench.expect('601: 40 01 10 00 00 00 00 00', [], 49);
    assert.deepEqual(await bench.wait(2), ['581: 4F 01 10 00 00 00 00 00']);
  });

  it('keeps no timer for 126 idle devices, and none after closing', async () => {
    const profiles = ['fuji-opc-cop2', 'mitsubishi-fr-a8nca', 'sumitomo-smartris', 'cia402', 'generic'];
    const bench = await fresh();
    for (let address = 2; address <= 126; address++) {
      bench.network.add({ profile: profiles[address % 5], address, options: { simulatedFirmware: 'older' } });
    }
    const bootUps = (await bench.send('000: 01 00', 1000)).filter((frame) => /^7..: 00$/.test(frame));
    assert.deepEqual([bootUps.length, bench.clock.pendingTimers], [125, 0]);
    await bench.send('000: 81 00');
    await bench.network.close();
    assert.equal(bench.clock.pendingTimers, 0);
  });

  it('refuses a profile or an address that it cannot have', () => {
    assert.throws(() => new Bench('fuji-opc-dev'), { code: 'CONFIG', message: /use one of fuji-opc-cop2/ });
    assert.throws(() => new Bench('generic', { address: 128 }), { code: 'CONFIG', message: /1 to 127/ });
  });
});
