const assert = require('node:assert/strict');
const { outcome } = require('#test/rig');
const { Wire, dictionary, frames, CHANGES } = require('./wire');

const { signal } = new AbortController();
const tpdo = (more) => ({ options: { pdos: [{ direction: 'in', number: 1, ...more }] } });
const rpdo = (more) => ({ options: { pdos: [{ direction: 'out', number: 1, ...more }] } });
const paced = {
  pdos: [
    {
      direction: 'in',
      number: 1,
      paced: true,
      entries: [{ parameter: dictionary.find('Statusword'), bits: 16 }],
    },
  ],
};

describe('CANopen PDOs', () => {
  let wire, device;
  beforeEach(() => (wire = new Wire()));
  const connect = async (settings) => (device = await wire.connect(settings));
  const write = (values) => wire.clock.settle(device.processData.write(values, signal));

  it('decodes by the mapping that the device reports', async () => {
    await connect();
    wire.receive('181#37 02 7C FC');
    assert.deepEqual(wire.inputs, [{ statusword: 0x237, speed: -900 }]);
  });

  it('takes a repeated value as a sign of life', async () => {
    await connect();
    wire.objects = undefined;
    wire.clock.every(100, () => wire.receive('181#37028403'));
    await wire.clock.advance(5000);
    assert.deepEqual([device.online, wire.inputs.length], [true, 50]);
  });

  it('keeps the last value of outputs that are not named', async () => {
    await connect();
    await write({ target: -900 });
    await write({ controlword: 15 });
    assert.deepEqual(wire.take(/^201/), ['201#00007CFC', '201#0F007CFC']);
  });

  it("remaps in CiA 301's order, and packs bit by bit", async () => {
    await connect(
      rpdo({ entries: [{ parameter: 'Lamp', bits: 1 }, { parameter: 'Trim', bits: 7 }, 'Target'] }),
    );
    const expected = frames(`601#23 00 14 01 01 02 00 80
                             601#2F 00 16 00 00 00 00 00
                             601#23 00 16 01 01 00 00 20
                             601#23 00 16 02 07 00 01 20
                             601#23 00 16 03 10 00 42 60
                             601#2F 00 16 00 03 00 00 00
                             601#23 00 14 01 01 02 00 00`);
    assert.deepEqual(wire.take(CHANGES).slice(1, -1), expected);
    await write({ lamp: true, trim: -2, target: 900 });
    assert.equal(await outcome(write({ trim: 64 })), 'INVALID');
    assert.deepEqual(wire.take(/^201/), ['201#FD8403']);
  });

  it('writes type, inhibit time, event timer and COB-ID with the PDO switched off', async () => {
    await connect(tpdo({ cobId: '0x190', transmissionType: 254, inhibitMs: 2.5, eventMs: 500 }));
    const expected = frames(`601#23 00 18 01 81 01 00 80
                             601#2F 00 18 02 FE 00 00 00
                             601#2B 00 18 03 19 00 00 00
                             601#2B 00 18 05 F4 01 00 00
                             601#23 00 18 01 90 01 00 80
                             601#23 00 18 01 90 01 00 00`);
    assert.deepEqual(wire.take(CHANGES).slice(1, -1), expected);
  });

  for (const [transmissionType, expected] of [
    [0, ['080#', '080#']],
    [240, ['080#', '080#']],
    [252, ['080#', '080#', '181#R4']],
    [253, ['181#R4']],
    [255, []],
  ]) {
    it(`sends ${expected.join(' ') || 'nothing'} in 110 ms for transmission type ${transmissionType}`, async () => {
      await connect(tpdo({ transmissionType }));
      await wire.clock.advance(110);
      assert.deepEqual(wire.take(/^(080|181)/).sort(), expected);
    });
  }

  it('sends a stop by SDO too where the RPDO waits for SYNC', async () => {
    await connect(rpdo({ transmissionType: 1 }));
    await write({ controlword: 15 });
    wire.take();
    await write({ controlword: 6 });
    assert.deepEqual(wire.take(), ['201#06000000', '601#2B40600006000000']);
  });

  it('lets a stop pass the inhibit time, and drops what waited', async () => {
    await connect(rpdo({ inhibitMs: 50 }));
    await write({ controlword: 15, target: 1 });
    const waiting = outcome(device.processData.write({ controlword: 15, target: 2 }, signal));
    await write({ controlword: 6 });
    await wire.clock.advance(100);
    assert.deepEqual([await waiting, wire.take(/^201/)], ['SUPERSEDED', ['201#0F000100', '201#06000100']]);
  });

  it('repeats an RPDO by its event timer, from the first value on', async () => {
    await connect(rpdo({ eventMs: 20 }));
    await wire.clock.advance(100);
    await write({ target: 1 });
    await wire.clock.advance(50);
    assert.deepEqual(wire.take(/^201/), Array(3).fill('201#00000100'));
  });

  it('reads feedback by SDO while its PDO does not come', async () => {
    await connect({ traits: paced });
    wire.objects['6041:0'] = 0x237;
    await wire.clock.advance(110);
    assert.deepEqual(wire.inputs, [{ statusword: 0x250 }, { statusword: 0x237 }]);
  });

  it('slows its default rates on a slow bus', async () => {
    wire = new Wire({ bitrate: 10000 });
    await connect({ traits: paced });
    const framesPerSecond = 10000 / wire.objects['1800:3'];
    assert.ok(framesPerSecond * 75 <= 10000 / 2, `${framesPerSecond} frames a second`);
  });

  it('warns of rates that overload the bus', async () => {
    wire = new Wire({ bitrate: 50000 });
    await connect(tpdo({ eventMs: 1 }));
    await wire.clock.advance(600);
    assert.match(wire.warnings.join(), /PDOs can take \d{3} % of 50 kbit\/s/);
  });

  it('warns when another controller sends the RPDO', async () => {
    await connect();
    wire.receive('201#0F008403');
    assert.match(wire.warnings.join(), /another node sends its RPDO1/);
  });

  for (const [settings, message] of [
    [tpdo({ cobId: 0x601 }), /601h belongs to another service/],
    [rpdo({ transmissionType: 253 }), /253 is reserved/],
    [rpdo({ entries: ['Statusword'] }), /cannot be written/],
    [tpdo({ entries: Array(5).fill('Speed') }), /80 bits are mapped/],
  ]) {
    it(`sends nothing for a setting where ${message.source}`, () => {
      assert.throws(() => wire.add(settings), { code: 'CONFIG', message });
      assert.deepEqual(wire.sent, []);
    });
  }
});
