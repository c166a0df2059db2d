const assert = require('node:assert/strict');
const { Rig, failure } = require('#test/rig');

const object = (index, subindex, name, dataType, access, more) => ({
  address: { space: 'object', index, subindex },
  name,
  dataType,
  access,
  ...more,
});

describe('generic profile on CANopen', () => {
  let rig, device;
  async function start(settings) {
    rig = await Rig.start({ protocol: 'canopen' }, [{ profile: 'generic', ...settings }]);
    [device] = rig.drives;
  }
  afterEach(() => rig.close());
  const valueOf = async (parameter) => (await device.read(parameter)).value;
  const events = (list) => list.map(({ event }) => event).filter((event) => event !== 'state');

  it('reads and writes objects, and passes on a refusal', async () => {
    await start();
    await device.request('write', [{ parameter: '2000h', value: 70000, dataType: 7 }], 'sdo-node');
    assert.equal(await valueOf('0x2000'), 70000);
    assert.equal(await valueOf('Manufacturer device name'), 'Simulated I/O module');
    await failure(device.read('0x2FFF'), 'REJECTED', /Conveyor.*does not exist/);
  });

  it('moves a domain in blocks', async () => {
    await start();
    const texts = [];
    rig.client.subscribe('traffic', {}, ({ text }) => texts.push(text));
    const request = { parameter: '0x2002', dataType: 0x0f, value: Buffer.alloc(1000, 'drive') };
    await device.request('write', [request], 'sdo-node');
    const [{ value }] = await device.request('read', [request]);
    assert.deepEqual(Buffer.from(value), request.value);
    assert.equal(texts.filter((text) => text.startsWith('SDO block segment')).length, 2 * 143);
  });

  it('exchanges process data by the mapping that it finds', async () => {
    await start();
    const inputs = device.listen();
    await device.outputs({ '6200:1': 5 });
    await device.outputs({ '6200:2': 9 });
    await rig.clock.advance(100);
    assert.deepEqual([inputs.at(-1)['0x6000:1'], inputs.at(-1)['0x6000:2']], [5, 9]);
    await failure(device.outputs({ '6200:1': 256 }), 'INVALID');
  });

  it('remaps PDOs, and has synchronous ones sent at each SYNC', async () => {
    const entries = [{ parameter: '0x2000', bits: 32 }];
    const pdos = [
      { direction: 'out', number: 3, entries },
      { direction: 'in', number: 3, entries, transmissionType: 1 },
    ];
    await start({ options: { pdos } });
    await device.outputs({ '0x2000': 123456 });
    const inputs = device.listen({ fields: ['0x2000'] });
    await rig.clock.advance(25);
    inputs.length = 0;
    await rig.clock.advance(500);
    assert.deepEqual(inputs, Array(10).fill({ '0x2000': 123456 }));
  });

  it('takes names and types from a device file', async () => {
    const parameters = [
      object(0x1000, 0, 'Device type', 7, 'ro', { default: 0 }),
      object(0x1800, 1, 'COB-ID', 7, 'rw', { default: 0x181 }),
      object(0x1800, 2, 'Type', 5, 'rw', { default: 1 }),
      object(0x1a00, 0, 'Count', 5, 'rw', { default: 1 }),
      object(0x1a00, 1, 'Entry', 7, 'rw', { default: 0x21000010 }),
      object(0x2100, 0, 'Oil temperature', 3, 'ro', { default: -12, mappable: true }),
    ];
    await start({ description: { format: 'eds', parameters } });
    const inputs = device.listen();
    await rig.clock.advance(100);
    assert.deepEqual(inputs.at(-1), { oilTemperature: -12 });
  });

  it('turns EMCY into alarms, with the history of 1003h', async () => {
    await start();
    device.inject('trip', 0x4210);
    await rig.clock.advance(1000);
    assert.deepEqual(
      device.alarms.map(({ event, mnemonic, text }) => [event, mnemonic, text]),
      [['raised', '4210h', 'device too hot']],
    );
    assert.deepEqual(
      (await device.request('alarmHistory')).map(({ code }) => code),
      [0x4210],
    );
    await device.request('clearAlarmHistory');
    assert.deepEqual(await device.request('alarmHistory'), []);
    await device.act('reset-node');
    await rig.clock.advance(1000);
    assert.deepEqual(events(device.alarms), ['raised', 'cleared']);
  });

  it('finds an error whose EMCY it did not hear', async () => {
    await start();
    device.inject('silence');
    device.inject('trip', 0x3210);
    await rig.clock.advance(3000);
    device.inject('resume');
    await rig.clock.advance(2000);
    assert.deepEqual(
      device.alarms.map(({ code }) => code),
      [0x3210],
    );
  });

  it('reports loss, return and restart', async () => {
    await start();
    for (const event of ['silence', 'resume', 'power-cycle']) {
      device.inject(event);
      await rig.clock.advance(2000);
    }
    assert.deepEqual(events(device.links), ['online', 'lost', 'online', 'rebooted', 'online']);
  });

  it('stays in the NMT state that the user asks for', async () => {
    await start();
    for (const [command, state] of [
      ['pre-operational', 'pre-operational'],
      ['stop', 'stopped'],
      ['start', 'operational'],
    ]) {
      await device.act(command);
      await rig.clock.advance(5000);
      assert.equal(device.links.at(-1).state, state);
    }
    assert.equal(device.status.online, true);
  });

  it('takes no drive command, and stores nothing unasked', async () => {
    await start();
    await failure(device.command('run'), 'UNSUPPORTED');
    assert.equal(device.truth.lastingChanges, 0);
    await device.act('store');
    assert.equal(device.truth.lastingChanges, 1);
  });
});
