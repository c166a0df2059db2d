const assert = require('node:assert/strict');
const { assertNear, failure } = require('#test/rig');
const { BUS, DEVICE, VirtualFlow } = require('#test/virtual-flow');

const pdoIn = (id, settings) => ({ id, type: 'pdo-in', device: 'device', ...settings });
const OUT = { id: 'out', type: 'pdo-out', device: 'device' };

describe('pdo-in and pdo-out', () => {
  afterEach(VirtualFlow.stop);

  it('sends every cycle, on change, or at a limited rate', async () => {
    const modes = ['cycle', 'change', 'interval'];
    const flow = await VirtualFlow.start([
      BUS,
      DEVICE,
      ...modes.map((mode) => pdoIn(mode, { mode, intervalMs: '1000' })),
    ]);
    const before = modes.map((mode) => flow.sentBy(mode).length);
    await flow.advance(5000);
    const [cycle, change, interval] = modes.map((mode, place) => flow.sentBy(mode).length - before[place]);
    assert.ok(cycle >= 20, `${cycle} cycles`);
    assert.equal(change, 0);
    assertNear(interval, 5, 1);
    assert.equal(flow.sentBy('change')[0].topic, 'Conveyor');
  });

  it('brings only the chosen fields, and names one that is not there', async () => {
    const flow = await VirtualFlow.start([
      BUS,
      DEVICE,
      pdoIn('one', { fields: ['6041h'] }),
      pdoIn('wrong', { fields: ['colour'] }),
    ]);
    assert.deepEqual(Object.keys(flow.sentBy('one').at(-1).payload), ['statusword']);
    assert.deepEqual(flow.sentBy('wrong'), []);
    assert.equal(flow.statusOf('wrong').fill, 'red');
    assert.match(flow.logged('error').join(), /"colour" is not in this process data; it has statusword/);
  });

  it('brings inputs that a device sends only at start-up and on change', async () => {
    const module = { ...DEVICE, profile: 'generic' };
    const flow = await VirtualFlow.start([
      BUS,
      module,
      OUT,
      pdoIn('all'),
      pdoIn('one', { fields: ['0x6401:1'] }),
    ]);
    assert.deepEqual(
      flow.sentBy('one').map(({ payload }) => payload),
      [{ '0x6401:1': 0 }],
    );
    await flow.command('out', { '0x6200:1': 5 });
    await flow.advance(200);
    assert.deepEqual(
      flow.sentBy('all').map(({ payload }) => Object.values(payload)),
      [
        [0, 0, 0, 0],
        [5, 0, 0, 0],
      ],
    );
  });

  it('sends named values, and the others keep their last value', async () => {
    const flow = await VirtualFlow.start([BUS, DEVICE, OUT, { ...OUT, id: 'speed', fields: ['6042h'] }]);
    await flow.command('speed', '600');
    for (const controlword of [6, 7, 15]) {
      await flow.command('out', { controlword });
      await flow.advance(200);
    }
    await flow.until(() => flow.simulated().inspect().speedRpm === 600);
    await flow.command('speed', [300]);
    await flow.until(() => flow.simulated().inspect().speedRpm === 300);
    assert.equal(flow.simulated().inspect().starts, 1);
  });

  it('refuses a payload that is wrong in any part, and sends nothing', async () => {
    const flow = await VirtualFlow.start([BUS, DEVICE, OUT]);
    for (const payload of [15, {}, { controlword: 15, colour: 1 }, { controlword: '' }, { '6042h': 40000 }]) {
      await failure(flow.command('out', payload), 'INVALID');
    }
    assert.equal(flow.simulated().inspect().driveCommands, 0);
  });

  it('does not share the run command with drive-control', async () => {
    const flow = await VirtualFlow.start([
      BUS,
      DEVICE,
      OUT,
      { id: 'control', type: 'drive-control', device: 'device' },
    ]);
    await failure(flow.command('out', { controlword: 15 }), 'CONFIG', /one owner/);
  });
});
