const assert = require('node:assert/strict');
const { frameOf } = require('#test/can-text');
const { NodeRedProcess } = require('#test/node-red-process');
const { run, startChild } = require('#test/system/child');
const { startSimulator } = require('#test/system/simulator-command');
const { tshark } = require('#test/system/tshark');
const { eventually } = require('#test/system/wait');
const { CAN_PCAP_LINK_TYPE, canPacket } = require('#lib/transport/can-pcap');

const PORT = 'vcandn';
const MASTER = 5;
const [POLLED, CHANGING] = [63, 10];

/** Wireshark's own names. */
const MAC_CHECK = 'Duplicate MAC ID Check Messages';
const NAMES = {
  allocation: 'Group 2 Only Unconnected Explicit Request Messages',
  request: "Master's Explicit Request Messages",
  response: "Slave's Explicit/Unconnected Response Messages",
  outputs: "Master's I/O Poll Command/COS/Cyclic Messages",
  inputs: "Slave's I/O Poll Response or COS/Cyclic Ack Message",
};
const EVERY_SLAVE = [MAC_CHECK, ...Object.values(NAMES)];
const CHANGE_OF_STATE = [
  "Slave's I/O Change of State or Cyclic Message",
  "Master's Change of State or Cyclic Acknowledge Message",
];

// An emulated processor stalls for long moments, so all times are generous.
const device = (id, address, options) => ({
  id,
  type: 'drive-device',
  name: `Card ${address}`,
  bus: 'bus',
  address,
  profile: 'fuji-opc-dev',
  watchdogMs: 8000,
  options,
});
const FLOW = [
  {
    id: 'bus',
    type: 'drive-bus',
    protocol: 'devicenet',
    transport: 'socketcan',
    port: PORT,
    flowTimeoutMs: 60000,
    options: { masterMacId: MASTER, responseTimeoutMs: 3000 },
  },
  device('polled', POLLED, { pollMs: 100 }),
  device('changing', CHANGING, { pollMs: 100, connection: 'cos' }),
  { id: 'control-1', type: 'drive-control', device: 'polled', wires: [[], []] },
  { id: 'control-2', type: 'drive-control', device: 'changing', wires: [[], []] },
  { id: 'sdo', type: 'sdo', device: 'polled', action: 'read', parameter: 'F03', wires: [[]] },
];

describe('DeviceNet on SocketCAN, judged by tshark', () => {
  let dump, simulator, nodeRed;

  before(() => run('ip', ['link', 'add', PORT, 'up', 'type', 'vcan']));
  after(async () => {
    for (const each of [nodeRed, simulator, dump]) await each?.stop();
    await run('ip', ['link', 'delete', PORT]);
  });

  it('runs two cards from a real Node-RED, with the identifiers that Wireshark expects', async () => {
    dump = startChild('candump', ['-L', PORT]);
    const drives = [POLLED, CHANGING].map((address) => `fuji-opc-dev@${address}`);
    simulator = await startSimulator([
      '--protocol',
      'devicenet',
      '--transport',
      'socketcan',
      '--port',
      PORT,
      ...drives,
    ]);
    nodeRed = await NodeRedProcess.start(FLOW, { bare: true });
    for (const [id, address, speed] of [
      ['control-1', POLLED, 1800],
      ['control-2', CHANGING, -300],
    ]) {
      await nodeRed.untilStatus(id, /stopped/);
      await nodeRed.command(id, { command: 'run', speed, wait: true });
      assert.ok(Math.abs((await simulator.inspect(address)).speedRpm - speed) < 5);
    }
    assert.equal(await nodeRed.command('sdo', ''), 600);
    await nodeRed.deploy([]);
    for (const address of [POLLED, CHANGING]) {
      await eventually(async () => !(await simulator.inspect(address)).watchdogArmed, 'the card is released');
      const { driven, faultCode } = await simulator.inspect(address);
      assert.deepEqual([driven, faultCode], [false, undefined]);
    }
    await dump.stop();

    const frames = dump.stdout.match(/\S+#\S*/g);
    const records = frames.map((text, time) => ({ time, packet: canPacket(frameOf(text)) }));
    const fields = ['devicenet.src_mac_id'];
    const rows = await tshark(
      { linkType: CAN_PCAP_LINK_TYPE, records },
      { args: ['-d', 'can.subdissector,devicenet'], fields },
    );
    assert.equal(rows.length, frames.length);
    assert.deepEqual(
      rows.filter(({ malformed, expert }) => malformed || expert),
      [],
    );
    const verdicts = new Set(rows.map((row) => `${row['devicenet.src_mac_id']} ${row.info}`));
    const both = [POLLED, CHANGING].flatMap((address) => EVERY_SLAVE.map((name) => `${address} ${name}`));
    const expected = [
      `${MASTER} ${MAC_CHECK}`,
      ...both,
      ...CHANGE_OF_STATE.map((name) => `${CHANGING} ${name}`),
    ];
    assert.deepEqual([...verdicts].sort(), expected.sort());

    const meaningOf = (ending) => rows[frames.findIndex((frame) => frame.endsWith(ending))]?.info;
    assert.equal(meaningOf('4B03010105'), NAMES.allocation);
    assert.equal(meaningOf('0E640403'), NAMES.request);
    assert.equal(meaningOf('8E5802'), NAMES.response);
    // Step 3 of the manual's section 7.3.1.
    assert.equal(meaningOf('#61000807'), NAMES.outputs);
    assert.equal(meaningOf('#F4040807'), NAMES.inputs);
    assert.equal(meaningOf('#F8042C01'), CHANGE_OF_STATE[0]);
  });
});
