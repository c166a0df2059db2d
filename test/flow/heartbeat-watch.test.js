const assert = require('node:assert/strict');
const { failure } = require('#test/rig');
const { BUS, DEVICE, VirtualFlow } = require('#test/virtual-flow');

const ONE = { id: 'one', type: 'heartbeat-watch', device: 'device' };
const ALL = { id: 'all', type: 'heartbeat-watch', bus: 'bus' };
const SECOND = { ...DEVICE, id: 'second', name: 'Mixer', address: 2 };

const eventsOf = (flow, id) => flow.sentBy(id).map(({ payload }) => `${payload.drive} ${payload.event}`);

describe('heartbeat-watch', () => {
  afterEach(VirtualFlow.stop);

  it('reports one device or a whole bus', async () => {
    const flow = await VirtualFlow.start([BUS, DEVICE, SECOND, ONE, ALL]);
    assert.equal(flow.statusOf('all').text, 'online 2/2');
    flow.simulated(2).inject('silence');
    await flow.until(() => eventsOf(flow, 'all').includes('Mixer lost'));
    assert.deepEqual(flow.statusOf('all'), { fill: 'red', shape: 'dot', text: 'online 1/2' });
    assert.ok(eventsOf(flow, 'one').every((event) => event.startsWith('Conveyor')));

    const before = flow.sentBy('one').length;
    flow.simulated(1).inject('power-cycle');
    await flow.advance(10000);
    const news = eventsOf(flow, 'one').slice(before);
    assert.deepEqual(
      news.filter((event) => /rebooted|online/.test(event)),
      ['Conveyor rebooted', 'Conveyor online'],
    );
  });

  it('reports a drive that never appears as lost', async () => {
    const flow = await VirtualFlow.start([BUS, DEVICE, ONE], { waitForDrives: false });
    await flow.clock.until(() => flow.engines.bus.bus?.simulated.at(1));
    flow.simulated().inject('silence');
    await flow.advance(10000);
    // Its boot-up frame may slip out before the silence, which is a change of state but no appearance.
    assert.deepEqual(
      eventsOf(flow, 'one').filter((event) => event !== 'Conveyor state'),
      ['Conveyor lost'],
    );
  });

  it('scans', async () => {
    const flow = await VirtualFlow.start([BUS, DEVICE, ALL]);
    const [{ address, profile, drive }] = await flow.command('all', 'scan');
    assert.deepEqual(
      { address, profile, drive },
      { address: 1, profile: 'fuji-opc-cop2', drive: 'Conveyor' },
    );
  });

  it('sends an NMT command to its own device alone, after stopping its motor', async () => {
    const control = { id: 'control', type: 'drive-control', device: 'device' };
    const flow = await VirtualFlow.start([BUS, DEVICE, SECOND, ONE, ALL, control]);
    await flow.command('control', { command: 'run', speed: 300, wait: true });
    const before = flow.sentBy('all').length;
    await flow.command('one', 'pre-operational');
    await flow.advance(3000);
    const { driven, faultCode } = flow.simulated().inspect();
    assert.deepEqual({ driven, faultCode }, { driven: false, faultCode: undefined });
    assert.ok(flow.sentBy('one').some(({ payload }) => payload.state === 'pre-operational'));
    assert.ok(
      eventsOf(flow, 'all')
        .slice(before)
        .every((event) => event.startsWith('Conveyor')),
    );
    await failure(flow.command('one', 42), 'INVALID');
    await failure(flow.command('one', 'dance'), 'INVALID');
  });
});
