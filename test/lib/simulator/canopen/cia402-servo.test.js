const assert = require('node:assert/strict');
const { Bench } = require('./bench');

const TURN = 4096;
const RPM_600 = 10 * TURN;
const [U8, U16, U32, I8, I16, I32] = [5, 6, 7, 2, 3, 4];

async function enabled(mode, settings) {
  const bench = await Bench.of('cia402', settings);
  await bench.write(0x6060, 0, 1, mode);
  await bench.control(6, 7, 15);
  return bench;
}

async function running() {
  const bench = await enabled(3);
  await bench.write(0x60ff, 0, 4, RPM_600);
  await bench.wait(1000);
  return bench;
}

async function move(bench, target, bits = 0) {
  await bench.write(0x607a, 0, 4, target);
  await bench.control(0x1f | bits, 0x0f);
}

const position = async (bench) => (await bench.read(0x6064)) | 0;

describe('simulated CiA 402 servo', () => {
  it('does not enable without a mode', async () => {
    const bench = await enabled(0);
    assert.deepEqual([await bench.read(0x6041), await bench.read(0x6502)], [0x0233, 0x2d]);
    assert.equal(await bench.tryWrite(0x6060, 0, 1, 2), 0x06090030);
  });

  it('stays in Operation Enabled while it ramps down, and starts again at the old target', async () => {
    const bench = await running();
    assert.deepEqual([bench.truth.speedRpm, await bench.read(0x6041)], [600, 0x0637]);
    await bench.control(7);
    assert.deepEqual([bench.truth.driven, await bench.read(0x6041)], [false, 0x0237]);
    await bench.wait(200);
    assert.equal(await bench.read(0x6041), 0x1233);
    await bench.control(15);
    assert.deepEqual([bench.truth.starts, bench.truth.startTargetRpm], [2, 600]);
  });

  for (const [option, after] of [
    [0, 0x40],
    [2, 0x40],
    [6, 0x07],
  ]) {
    it(`ends a quick stop as 605Ah = ${option} says`, async () => {
      const bench = await running();
      await bench.write(0x605a, 0, 2, option);
      await bench.control(2);
      await bench.wait(50);
      assert.deepEqual([(await bench.read(0x6041)) & 0x6f, bench.truth.speedRpm > 0], [after, option === 0]);
    });
  }

  for (const [option, state] of [
    [0, 0x27],
    [1, 0x08],
    [2, 0x40],
    [3, 0x40],
  ]) {
    it(`meets a lost heartbeat as 6007h = ${option} says`, async () => {
      const bench = await running();
      await bench.write(0x6007, 0, 2, option);
      await bench.write(0x1016, 1, 4, 0x007f0064);
      await bench.send('77F: 05', 2000);
      assert.deepEqual([(await bench.read(0x6041)) & 0x6f, bench.truth.speedRpm], [state, option ? 0 : 600]);
    });
  }

  it('takes a target at the edge of bit 4 and acknowledges it', async () => {
    const bench = await enabled(1);
    await bench.write(0x607a, 0, 4, 5 * TURN);
    await bench.control(0x1f);
    await bench.write(0x607a, 0, 4, 9 * TURN);
    assert.equal(await bench.read(0x6041), 0x1237);
    await bench.control(0x0f);
    await bench.wait(2000);
    assert.deepEqual([await position(bench), await bench.read(0x6041)], [5 * TURN, 0x0637]);
    assert.equal(bench.clock.pendingTimers, 0);
  });

  it('queues a second move, replaces one at once, and resumes after a halt', async () => {
    const bench = await enabled(1);
    await move(bench, 5 * TURN);
    await move(bench, -TURN, 0x40);
    await bench.wait(3000);
    assert.equal(await position(bench), 4 * TURN);
    await move(bench, 100 * TURN);
    await move(bench, -20 * TURN, 0x20);
    await bench.wait(500);
    await bench.control(0x010f);
    await bench.wait(5000);
    assert.ok((await position(bench)) > -5 * TURN);
    await bench.control(0x000f);
    await bench.wait(5000);
    assert.equal(await position(bench), -20 * TURN);
  });

  it('homes, and reports a homing error without a method', async () => {
    const bench = await enabled(6);
    await bench.write(0x607c, 0, 4, 100);
    await bench.control(0x1f);
    assert.equal(await bench.read(0x6041), 0x0237);
    await bench.wait(2000);
    assert.deepEqual([await bench.read(0x6041), await position(bench)], [0x1637, 100]);
    await bench.write(0x6098, 0, 1, 0);
    await bench.control(0x0f, 0x1f);
    assert.equal(await bench.read(0x6041), 0x2637);
  });

  it('finds home within one turn of the table after a long run', async () => {
    const bench = await running();
    await bench.wait(600000);
    await bench.control(0x010f);
    await bench.wait(1000);
    await bench.write(0x6060, 0, 1, 6);
    await bench.control(0x1f);
    await bench.wait(2100);
    assert.equal(await bench.read(0x6041), 0x1637);
  });

  it('turns as fast as a torque lets it', async () => {
    const bench = await enabled(4);
    await bench.write(0x6071, 0, 2, -200);
    await bench.wait(2000);
    assert.equal(bench.truth.speedRpm, -1000);
  });

  it('has the scale that the user gives', async () => {
    const bench = await enabled(3, { options: { velocityUnitsPerRpm: '10' } });
    await bench.write(0x60ff, 0, 4, 6000);
    await bench.wait(1000);
    assert.equal(bench.truth.speedRpm, 600);
  });

  describe('from a description', () => {
    const object = (index, subindex, dataType, access, more) => ({
      address: { space: 'object', index, subindex },
      name: 'An object',
      dataType,
      access,
      ...more,
    });
    const described = (...more) => ({
      description: {
        format: 'eds',
        vendorId: 0x1234,
        parameters: [
          object(0x6040, 0, U16, 'rw'),
          object(0x6041, 0, U16, 'ro'),
          object(0x6060, 0, I8, 'rw'),
          ...more,
        ],
      },
    });

    it('has those objects and no others, with defaults and limits', async () => {
      const gain = object(0x2000, 0, I16, 'rw', { default: -5, configured: 7, min: -10, max: 10 });
      const bench = await Bench.of('cia402', described(gain, object(0x2001, 0, 8, 'rw', { default: 1.5 })));
      await bench.expect('601: 40 00 20 00 00 00 00 00', '581: 4B 00 20 00 FB FF 00 00');
      await bench.expect('601: 40 01 20 00 00 00 00 00', '581: 43 01 20 00 00 00 C0 3F');
      assert.equal(await bench.tryWrite(0x2000, 0, 2, 11), 0x06090031);
      assert.equal(await bench.tryWrite(0x60ff, 0, 4, 0), 0x06020000);
      assert.deepEqual([await bench.read(0x1000), await bench.read(0x1018, 1)], [402, 0x1234]);
    });

    for (const [units, objects, target] of [
      ['rpm where it tells nothing', [], 600],
      ['0.1 rpm by 60A9h', [object(0x60a9, 0, U32, 'rw', { default: 0xffb44700 })], 6000],
      [
        'increments a second',
        [object(0x608f, 1, U32, 'rw', { default: 2048 }), object(0x608f, 2, U32, 'rw')],
        20480,
      ],
    ]) {
      it(`runs in ${units}, though the file leaves its limits at 0`, async () => {
        const motion = [object(0x60ff, 0, I32, 'rw'), object(0x607f, 0, U32, 'rw', { default: 0 })];
        const bench = await enabled(3, described(...motion, ...objects));
        await bench.write(0x60ff, 0, 4, target);
        await bench.wait(2000);
        assert.equal(Math.round(bench.truth.speedRpm), 600);
      });
    }

    it('runs in velocity mode with bits 4 to 6 set, by a PDO whose identifier is blank', async () => {
      const pdo = [
        object(0x1400, 1, U32, 'rw'),
        object(0x1600, 0, U8, 'rw', { default: 2 }),
        object(0x1600, 1, U32, 'rw', { default: 0x60400010 }),
        object(0x1600, 2, U32, 'rw', { default: 0x60420010 }),
      ];
      const bench = await enabled(2, described(object(0x6042, 0, I16, 'rw'), ...pdo));
      await bench.send('000: 01 01');
      await bench.send('201: 0F 00 84 03', 2000);
      assert.equal(bench.truth.speedRpm, 0);
      await bench.send('201: 7F 00 84 03', 2000);
      assert.equal(bench.truth.speedRpm, 900);
    });
  });
});
