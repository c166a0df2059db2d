const assert = require('node:assert/strict');
const { Bench, connected } = require('#test/devicenet-bench');
const { failure } = require('#test/rig');

const generic = (options) => ({ profile: 'generic', options: { exchangeIo: true, ...options } });

describe('the generic DeviceNet profile', () => {
  it('opens no I/O connection unless asked', async () => {
    const { bench, device } = await connected({}, { profile: 'generic' });
    await bench.clock.advance(3000);
    assert.deepEqual(bench.dataOn('5FD'), []);
    await failure(device.outputs({ byte0: 1 }), 'UNSUPPORTED');
    await failure(device.command('run'), 'UNSUPPORTED');
  });

  for (const connection of ['poll', 'cos']) {
    it(`is idle, then exchanges named values, and is idle again at the end (${connection})`, async () => {
      const lists = { inputs: 'level int16, full bool', outputs: ['level: i16', 'valve bool'] };
      const { bench, device } = await connected({}, generic({ connection, ...lists }));
      const received = device.listen();
      await device.outputs({ level: -2 });
      await device.outputs({ valve: true, byte3: 9 });
      await bench.clock.advance(100);
      assert.deepEqual(received.at(-1), { level: -2, full: true, byte3: 9 });
      await device.close();
      assert.deepEqual(bench.dataOn('5FD'), ['', 'FE FF 00 00', 'FE FF 01 09', '']);
    });
  }

  it('sends more than 8 bytes in fragments', async () => {
    const { bench, device } = await connected({ ioBytes: 10 }, generic());
    const received = device.listen();
    await device.outputs({ byte0: 1, byte9: 2 });
    assert.deepEqual(bench.dataOn('5FD'), ['', '00 01 00 00 00 00 00 00', '81 00 00 02']);
    assert.deepEqual([received.at(-1).byte0, received.at(-1).byte9], [1, 2]);
  });

  it('does not switch outputs on again after a reconnection', async () => {
    const { bench, card, device } = await connected({}, generic());
    await device.outputs({ byte0: 1 });
    card.inject('power-cycle');
    await bench.clock.advance(3000);
    await device.outputs({ byte1: 2 });
    assert.deepEqual(bench.dataOn('5FD').slice(-2), ['', '00 02 00 00']);
  });

  it('names a list that is mistyped, or longer than the data', async () => {
    const bench = new Bench();
    const master = bench.master();
    for (const inputs of ['level', 'level string', 'level int17']) {
      assert.throws(() => bench.attach(master, generic({ inputs })), {
        code: 'CONFIG',
        message: /in its inputs/,
      });
    }
    bench.card({}, 63, 'generic');
    const device = bench.attach(master, generic({ outputs: 'a int32, b uint8' }));
    await bench.clock.advance(3000);
    await failure(device.outputs({ a: 1 }), 'CONFIG', /4 bytes of outputs, and the settings name 5/);
  });
});
