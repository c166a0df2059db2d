const assert = require('node:assert/strict');
const { BUS, DEVICE, VirtualFlow } = require('#test/virtual-flow');

const CONTROL = { id: 'control', type: 'drive-control', device: 'device' };
const OTHER = { ...CONTROL, id: 'other' };
const SECOND = { ...DEVICE, id: 'second', name: 'Mixer', address: 2 };

describe('Rule 6: deploying', () => {
  afterEach(VirtualFlow.stop);

  async function deployWhileRunning(nodes, type) {
    const flow = await VirtualFlow.start([BUS, DEVICE, SECOND, CONTROL, OTHER]);
    await flow.command('control', { command: 'run', speed: 600, wait: true });
    const drive = flow.simulated();
    await flow.deploy(nodes, type);
    await flow.advance(5000);
    const { driven, starts, faultCode } = drive.inspect();
    assert.deepEqual({ starts, faultCode }, { starts: 1, faultCode: undefined });
    assert.equal(flow.simulated().inspect().driven, driven);
    return driven;
  }

  const stops = {
    'a full deploy': [[BUS, DEVICE, SECOND, CONTROL, OTHER], 'full'],
    'changing the bus': [[{ ...BUS, name: 'Line' }, DEVICE, SECOND, CONTROL, OTHER], 'nodes'],
    'changing the device': [[BUS, { ...DEVICE, name: 'Belt' }, SECOND, CONTROL, OTHER], 'nodes'],
    'deleting the node that started it': [[BUS, DEVICE, SECOND, OTHER], 'nodes'],
    'disabling the node that started it': [[BUS, DEVICE, SECOND, { ...CONTROL, d: true }, OTHER], 'nodes'],
    'giving that node another device': [
      [BUS, DEVICE, SECOND, { ...CONTROL, device: 'second' }, OTHER],
      'nodes',
    ],
  };
  for (const [change, [nodes, type]] of Object.entries(stops)) {
    it(`${change} stops the drive, and does not start it again`, async () => {
      assert.equal(await deployWhileRunning(nodes, type), false);
    });
  }

  const leaves = {
    'deleting another node': [[BUS, DEVICE, SECOND, CONTROL], 'nodes'],
    'deleting another device': [[BUS, DEVICE, CONTROL, OTHER], 'nodes'],
    'renaming the node that started it': [
      [BUS, DEVICE, SECOND, { ...CONTROL, name: 'Start' }, OTHER],
      'nodes',
    ],
    'restarting its tab': [[BUS, DEVICE, SECOND, CONTROL, { ...OTHER, name: 'Stop' }], 'flows'],
  };
  for (const [change, [nodes, type]] of Object.entries(leaves)) {
    it(`${change} leaves the drive running`, async () => {
      assert.equal(await deployWhileRunning(nodes, type), true);
    });
  }
});
