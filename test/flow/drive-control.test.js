const assert = require('node:assert/strict');
const { DRIVES } = require('#test/each-drive');
const { assertNear, failure } = require('#test/rig');
const { BUS, DEVICE, VirtualFlow } = require('#test/virtual-flow');

const CONTROL = { id: 'control', type: 'drive-control', device: 'device' };
const SECOND = { ...DEVICE, id: 'second', name: 'Mixer', address: 2 };
const start = (control, ...more) => VirtualFlow.start([BUS, DEVICE, { ...CONTROL, ...control }, ...more]);

describe('drive-control', () => {
  afterEach(VirtualFlow.stop);

  for (const { title, bus, device, trip } of DRIVES) {
    it(`runs, reverses, stops, trips and resets ${title} with the same flow`, async () => {
      const flow = await VirtualFlow.start([
        { ...BUS, ...bus },
        { ...DEVICE, ...device },
        { ...CONTROL, wait: true },
      ]);
      assertNear((await flow.command('control', { command: 'run', speed: 900 })).speed, 900);
      await flow.advance(500);
      assert.match(flow.statusOf('control').text, /^running (89\d|90\d) rpm$/);
      assertNear((await flow.command('control', -600)).speed, -600);
      assert.equal((await flow.command('control', 'stop')).state, 'stopped');
      await flow.command('control', { command: 'simulate', event: 'trip', code: trip.code });
      await flow.until(() => flow.statusOf('control').text.startsWith(trip.mnemonic));
      await failure(flow.command('control', true), 'FAULTED');
      assert.equal((await flow.command('control', 'reset')).fault, null);
      assert.deepEqual(
        flow.logged('warn').filter((text) => !/restart/.test(text)),
        [],
      );
    });
  }

  it("keeps the message's other properties, and sets the topic of events", async () => {
    const flow = await start();
    const reply = await flow.ask('control', { payload: 'status', topic: 'mine', batch: 7 });
    assert.deepEqual([reply.topic, reply.batch, reply.payload.state], ['mine', 7, 'stopped']);
    assert.equal(flow.sentBy('control', 1).at(-1).topic, 'Conveyor');
  });

  it('limits the rate of status, and drops no change of state', async () => {
    const flow = await start({ statusIntervalMs: '60000' });
    const before = flow.sentBy('control', 1).length;
    await flow.command('control', { command: 'run', speed: 900, wait: true });
    await flow.command('control', { command: 'stop', wait: true });
    const seen = flow.sentBy('control', 1).slice(before);
    assert.deepEqual(
      seen.map(({ payload }) => `${payload.state}${payload.atSpeed ? ' at speed' : ''}`),
      ['running', 'running at speed', 'stopping', 'stopped'],
    );
  });

  it('runs at the speed in its settings until a setpoint is sent', async () => {
    const flow = await start({ speed: '20 Hz', accel: '1', decel: '1', wait: 'true' });
    assertNear((await flow.command('control', 'run')).speed, 600);
    await flow.command('control', 300);
    await flow.command('control', false);
    assertNear((await flow.command('control', true)).speed, 300);
  });

  it('sends to the device that msg.device names', async () => {
    const flow = await start({}, SECOND);
    const reply = await flow.ask('control', { payload: { command: 'run', speed: 300 }, device: ' mixer' });
    assert.equal(reply.payload.drive, 'Mixer');
    assert.deepEqual([flow.simulated(1).inspect().driven, flow.simulated(2).inspect().driven], [false, true]);
  });

  it('starts nothing when msg.device is unknown, empty or ambiguous', async () => {
    const flow = await start({}, SECOND, { ...SECOND, id: 'third', address: 3 });
    for (const device of ['Pump', '', null, {}])
      await failure(flow.ask('control', { payload: 'run', device }), 'INVALID');
    await failure(flow.ask('control', { payload: 'run', device: 'Mixer' }), 'CONFIG', /several devices/);
    assert.deepEqual(
      [1, 2, 3].map((address) => flow.simulated(address).inspect().driveCommands),
      [0, 0, 0],
    );
  });

  it('refuses a bad payload by name, and sends nothing', async () => {
    const flow = await start();
    for (const payload of ['', undefined, 'go', { command: 'run', speed: 'fast' }]) {
      await failure(flow.command('control', payload), 'INVALID', /Conveyor: /);
    }
    assert.equal(flow.simulated().inspect().driveCommands, 0);
  });

  it('with a wrong setting does not start its drive, but still stops it', async () => {
    const flow = await start({}, { ...CONTROL, id: 'broken', speed: 'fast' });
    await failure(flow.command('broken', 'run'), 'CONFIG', /"Speed"/);
    await flow.command('control', { command: 'run', speed: 300 });
    await flow.command('broken', 'stop');
    assert.equal(flow.simulated().inspect().driven, false);
  });

  it('gives a generic device no drive command', async () => {
    const flow = await VirtualFlow.start([BUS, { ...DEVICE, profile: 'generic' }, CONTROL]);
    await failure(flow.command('control', 'run'), 'UNSUPPORTED');
  });
});
