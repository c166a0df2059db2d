const assert = require('node:assert/strict');
const { failure } = require('#test/rig');
const { BUS, DEVICE, VirtualFlow } = require('#test/virtual-flow');

const CONTROL = { id: 'control', type: 'drive-control', device: 'device' };

describe('Config nodes', () => {
  afterEach(VirtualFlow.stop);

  const mistakes = {
    'no device': [[BUS, DEVICE, { ...CONTROL, device: '' }], /no device is chosen/],
    'a deleted device': [[BUS, CONTROL], /device is deleted/],
    'no bus': [[{ ...DEVICE, bus: '' }, CONTROL], /Conveyor: no bus is chosen/],
    'a deleted bus': [[DEVICE, CONTROL], /Conveyor: its bus is deleted/],
    'a deleted device file': [[BUS, { ...DEVICE, eds: 'gone' }, CONTROL], /device file is deleted/],
    'a blank bus': [[{ id: 'bus', type: 'drive-bus' }, DEVICE, CONTROL], /"Protocol" is empty/],
    'a transport of another protocol': [
      [{ ...BUS, transport: 'ethernet' }, DEVICE, CONTROL],
      /"Transport" is "ethernet"/,
    ],
    'no port': [[{ ...BUS, transport: 'socketcan' }, DEVICE, CONTROL], /"Port" is empty.*can0/],
    'an odd bit rate': [[{ ...BUS, bitrate: 123 }, DEVICE, CONTROL], /"Bit rate" is 123/],
    'a blank address': [[BUS, { ...DEVICE, address: '' }, CONTROL], /Conveyor: .* is empty/],
    'an address out of range': [[BUS, { ...DEVICE, address: 128 }, CONTROL], /is 128/],
    'an unset variable': [[BUS, { ...DEVICE, address: '${NO_SUCH_VARIABLE}' }, CONTROL], /NO_SUCH_VARIABLE/],
    'a profile of another protocol': [
      [BUS, { ...DEVICE, profile: 'fuji-opc-dev' }, CONTROL],
      /"fuji-opc-dev"/,
    ],
    'two devices at one address': [
      [BUS, { ...DEVICE, id: 'first', name: 'Mixer' }, DEVICE, CONTROL],
      /Mixer has address 1 too/,
    ],
  };
  for (const [mistake, [nodes, text]] of Object.entries(mistakes)) {
    it(`${mistake} gives a red status and one clear error`, async () => {
      const flow = await VirtualFlow.start(nodes, { waitForDrives: false });
      await flow.advance(3000);
      assert.equal(flow.statusOf('control').fill, 'red');
      assert.equal(flow.logged('error').length, 1, flow.logged('error').join('\n'));
      assert.match(flow.logged('error')[0], text);
      await failure(flow.command('control', 'run'), 'CONFIG', text);
    });
  }

  it('takes numbers typed as text, and environment variables', async () => {
    process.env.DRIVES_TEST_ADDRESS = ' 5';
    const flow = await VirtualFlow.start([
      { ...BUS, bitrate: '250000' },
      { ...DEVICE, address: '${DRIVES_TEST_ADDRESS}' },
      CONTROL,
    ]);
    delete process.env.DRIVES_TEST_ADDRESS;
    await flow.command('control', { command: 'run', speed: 300 });
    assert.equal(flow.simulated(5).inspect().driven, true);
  });
});
