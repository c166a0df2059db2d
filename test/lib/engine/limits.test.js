const assert = require('node:assert/strict');
const { parseCommand } = require('#lib/drive/commands');
const { LANE_LIMIT } = require('#lib/drive/command-lane');
const { EngineClient } = require('#lib/engine/client');
const { COMMAND_LIMIT, REQUEST_LIMIT } = require('#lib/engine/connection');
const { failure, outcome, Rig } = require('#test/rig');
const { VirtualClock } = require('#test/virtual-clock');

const many = (count, send) => Promise.all(Array.from({ length: count }, (_, place) => outcome(send(place))));
const countOf = (answers, code) => answers.filter((answer) => answer === code).length;

describe('Requests to an engine that does not keep up', () => {
  let client, sent, endEngine;
  const command = (payload) => client.request('command', 'device', parseCommand(payload), 'node');
  const read = () => client.request('read', 'device', [{ parameter: 'F03' }]);

  beforeEach(() => {
    sent = [];
    const launch = ({ onExit }) => {
      endEngine = () => onExit('SIGKILL');
      return { send: ({ kind, method }) => kind === 'call' && sent.push(method) };
    };
    client = new EngineClient({ name: 'Line' }, launch, new VirtualClock());
  });

  it('get BUSY at the limit for reads, which leaves room for setpoints', async () => {
    const reads = many(REQUEST_LIMIT, read);
    await failure(read(), 'BUSY', /^Line: 5000 requests are already waiting; send them more slowly/);
    const setpoint = outcome(command(900));
    assert.equal(sent.length, REQUEST_LIMIT + 1);
    endEngine();
    assert.deepEqual([countOf(await reads, 'OFFLINE'), await setpoint], [REQUEST_LIMIT, 'OFFLINE']);
  });

  it('get BUSY at the limit for setpoints, and nothing that may be a stop does', async () => {
    const setpoint = parseCommand(900);
    for (let count = 0; count < COMMAND_LIMIT; count++)
      void client.request('command', 'device', setpoint, 'node');
    await failure(command(900), 'BUSY');
    await failure(command('run'), 'BUSY');
    for (const stop of ['stop', 'quick-stop', 'coast']) void command(stop);
    void client.request('writeProcessData', 'device', { controlword: 6 }, 'node');
    void client.request('write', 'device', [{ parameter: '6040h', value: 6 }], 'node');
    assert.deepEqual(sent.slice(COMMAND_LIMIT), [
      'command',
      'command',
      'command',
      'writeProcessData',
      'write',
    ]);
  });
});

describe('A flood on a drive that pdo-out runs', () => {
  let clock, drive;

  beforeEach(async () => {
    const rig = await Rig.start({ protocol: 'canopen' }, [{ profile: 'fuji-opc-cop2' }], { copies: false });
    [clock, drive] = [rig.clock, rig.drives[0]];
    await drive.outputs({ controlword: 6, vlTargetVelocity: 600 });
    await drive.outputs({ controlword: 15 });
    await clock.until(() => drive.truth.driven);
  });

  it('of setpoints is answered, and the newest wins', async () => {
    const { transport } = drive.rig.bus.master.port;
    const send = transport.send.bind(transport);
    const replacing = [];
    transport.send = (frame, options) => (options?.replaces && replacing.push(frame), send(frame, options));
    await drive.outputs({ controlword: 0x7f, vlTargetVelocity: 500 });
    assert.equal(replacing.length, 0, 'a new run word is never replaced in the send queue');
    const answers = await clock.settle(
      many(3000, (place) => drive.sendOutputs({ vlTargetVelocity: 1 + (place % 750) })),
      100,
    );
    assert.equal(countOf(answers, 'ok'), 3000);
    assert.equal(replacing.at(-1).data.toString('hex'), '7f00ee02');
    await clock.until(() => Math.round(drive.truth.speedRpm) === 750);
  });

  it('of reads does not hold back a stop word from sdo', async () => {
    const reads = many(REQUEST_LIMIT + 10, () => drive.sendRead('F03'));
    const stopped = outcome(
      drive.client.request('write', drive.id, [{ parameter: '6040h', value: 6 }], 'sdo'),
    );
    await clock.until(() => !drive.truth.driven, 20);
    assert.equal(await clock.settle(stopped), 'ok');
    await clock.settle(reads);
  });

  it('of writes gets BUSY', async () => {
    const write = () => drive.client.request('write', drive.id, [{ parameter: 'F07', value: 123 }], 'sdo');
    const answers = await clock.settle(many(2011, write));
    assert.deepEqual([countOf(answers, 'ok'), countOf(answers, 'BUSY')], [2001, 10]);
  });

  it('of run words gets BUSY', async () => {
    const { lane } = drive.rig.bus.devices.get(drive.id).keeper;
    void lane.submit({ run: () => new Promise((resolve) => clock.after(10, resolve)) });
    const answers = await clock.settle(many(LANE_LIMIT + 10, () => drive.sendOutputs({ controlword: 15 })));
    assert.deepEqual([countOf(answers, 'ok'), countOf(answers, 'BUSY')], [LANE_LIMIT, 10]);
  });
});
