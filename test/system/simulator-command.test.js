const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { systemClock } = require('#lib/core/clock');
const { socketcandAdapter } = require('#lib/transport/socketcand');
const { frameOf } = require('#test/can-text');
const { startChild } = require('#test/system/child');
const { freePort } = require('#test/system/free-port');
const { SIMULATOR, startSimulator } = require('#test/system/simulator-command');
const { eventually } = require('#test/system/wait');
const { watchedPort } = require('../lib/transport/watched-port');

const EDS = `[DeviceInfo]
ProductName=Valve
[2000]
ParameterName=Channel
DataType=0x0006
AccessType=rw
DefaultValue=$NODEID+0x1200
`;

describe('the simulator command', () => {
  let folder, eds, port, simulator;

  async function refusal(...args) {
    const child = startChild(process.execPath, [SIMULATOR, ...args.map(String)]);
    return `${(await child.exited).code} ${child.stderr}`;
  }

  beforeEach(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-command-'));
    eds = path.join(folder, 'My valve.eds');
    fs.writeFileSync(eds, EDS);
    port = await freePort();
  });
  afterEach(async () => {
    await simulator?.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  });

  it('serves an EDS at each address, beside a built-in drive', async () => {
    simulator = await startSimulator([
      '--port',
      port,
      '--eds',
      eds,
      'generic',
      'generic@5',
      'fuji-opc-cop2@6',
    ]);
    const master = watchedPort(socketcandAdapter(`127.0.0.1:${port}`, 500_000, systemClock), systemClock);
    try {
      await eventually(() => master.states.at(-1) === 'up');
      for (const [request, reply] of [
        ['601#4000200000000000', '581#4B00200001120000'],
        ['605#4000200000000000', '585#4B00200005120000'],
        ['606#4000100000000000', '586#4300100092010100'],
      ]) {
        await eventually(
          () => master.port.send(frameOf(request)) && master.frames.includes(reply),
          () => `${reply} among ${master.frames.slice(-3)}`,
        );
      }
    } finally {
      await master.port.close();
    }
  });

  it('serves a generic device for a file alone, and ends with 0 on SIGTERM', async () => {
    simulator = await startSimulator(['--port', port, '--eds', eds]);
    assert.match(simulator.banner, /^Serving generic@1 on canopen/);
    assert.equal((await simulator.stop()).code, 0);
  });

  it('ends with 2 and the cause for a file that it cannot serve', async () => {
    const withFile = (file, ...more) => refusal('--port', port, '--eds', file, ...more);
    assert.match(await withFile(path.join(folder, 'absent.eds')), /^2 .*--eds: there is no file at/);
    assert.match(await withFile(eds, '--protocol', 'modbus'), /^2 .*this EDS needs --protocol canopen/);
    assert.match(await withFile(eds, '--product', 'Pump'), /^2 .*Pump/ms);
  });

  it('ends with 2 when its port is in use, and with 1 when its device is absent', async () => {
    simulator = await startSimulator(['--port', port]);
    assert.match(await refusal('--port', port), /^2 .*in use/);
    const absent = path.join(folder, 'tty');
    assert.match(await refusal('--transport', 'slcan', '--port', absent), /^1 .*does not exist/);
  });
});
