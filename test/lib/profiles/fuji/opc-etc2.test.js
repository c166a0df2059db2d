const assert = require('node:assert/strict');
const { Command, decodeFrame } = require('#lib/ethercat/frame');
const { hexOf } = require('#test/bytes');
const { Rig, assertNear, failure } = require('#test/rig');

const RUN = { command: 'run', speed: 600 };

async function start(options = {}) {
  return (await Rig.start({ protocol: 'ethercat' }, [{ profile: 'fuji-opc-etc2', options }])).drives[0];
}
const valueOf = async (drive, parameter) => (await drive.read(parameter)).value;
const slaveOf = (drive) => drive.rig.bus.simulation.network.slaves[0];

describe('OPC-ETC2 profile', () => {
  it('walks the controlword up with the speed beside it', async () => {
    const drive = await start();
    const outputs = new Set();
    drive.rig.bus.master.exchange.seen.on(({ direction, frame }) => {
      const exchange = decodeFrame(frame).find(({ command }) => command === Command.LRW);
      if (direction === 'sent' && exchange?.data[0]) outputs.add(hexOf(exchange.data.subarray(0, 4)));
    });
    await drive.runAt(-900);
    assert.deepEqual(
      [...outputs].map((text) => text.slice(0, 5)).filter((text, at, all) => text !== all[at - 1]),
      ['06 00', '07 00', '0F 00'],
    );
    assert.deepEqual(
      [...outputs].filter((text) => text.startsWith('0F')),
      ['0F 00 7C FC'],
    );
  });

  it('scales by the set-point and dimension factors', async () => {
    const drive = await start();
    await drive.write('0x604B:2', 10);
    await drive.write('0x604C:1', 3);
    assertNear((await drive.runAt(900)).speed, 900, 1);
    assert.equal(await valueOf(drive, '0x6042'), 3000);
    assertNear(drive.truth.speedRpm, 900, 1);
    await failure(drive.command(1801), 'INVALID', /1800 rpm/);
  });

  it('carries function codes in PDO 3 by name, and leaves o40 to o51 alone', async () => {
    const drive = await start({ writeCodes: ['E01', 'F08'], readCodes: ['M21'] });
    const received = drive.listen();
    assert.deepEqual([await valueOf(drive, '0x5E00:1'), await valueOf(drive, 'o40')], [0x0501, 0]);
    await drive.outputs({ E01: 7 });
    await drive.clock.advance(100);
    assert.deepEqual([await valueOf(drive, 'E01'), await valueOf(drive, 'F08')], [7, 150]);
    assert.equal(received.at(-1).M21, 283);
    await failure(drive.command({ ...RUN, decel: 2 }), 'CONFIG', /PDO 3 writes F08/);
    await failure(drive.write('0x5E00:1', 0x0206), 'CONFIG', /device's settings/);
  });

  it('remaps PDO 1, and does not zero a limit that it carries', async () => {
    const pdos = [
      { direction: 'in', number: 1, entries: ['0x6041', '0x6044', '0x6077'] },
      { direction: 'out', number: 1, entries: ['0x6040', '0x6042', '0x6046:2'] },
    ];
    const drive = await start({ pdos });
    const received = drive.listen();
    await drive.runAt(600);
    assert.deepEqual(Object.keys(received.at(-1)), [
      'statusword',
      'vlVelocityActualValue',
      'torqueActualValue',
    ]);
    assert.equal(await valueOf(drive, 'F15'), 700);
  });

  for (const [options, reason] of [
    [{ writeCodes: ['S06'] }, /compete/],
    [{ writeCodes: ['P01'] }, /scales the speed/],
    [{ pdos: [{ direction: 'in', number: 2 }] }, /only PDO 1 can/],
    [{ pdos: [{ direction: 'out', number: 1, entries: ['0x6040', 'F07'] }] }, /cannot carry function codes/],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () => failure(start(options), 'CONFIG', reason));
  }

  it('switches terminals by the controlword, and never writes S06', async () => {
    const drive = await start();
    await drive.act('terminals', { X1: true, X4: true });
    await drive.clock.advance(100);
    await failure(drive.write('S06', 1), 'UNSUPPORTED', /controlword/);
    assert.deepEqual([await valueOf(drive, 'M13'), drive.truth.starts], [0x24, 0]);
  });

  it('tells alarms with one error code apart', async () => {
    const drive = await start();
    for (const code of [1, 3, 37]) {
      drive.inject('trip', code);
      await drive.untilState('fault');
      await drive.command('reset');
    }
    assert.deepEqual(
      (await drive.request('alarmHistory')).map(({ mnemonic }) => mnemonic),
      ['Er7', 'OC3', 'OC1'],
    );
  });

  for (const [writes, refusal] of [
    [{ '0x6007': 0 }, /6007h is 0/],
    [{ o27: 3 }, /o27 is 3/],
    [{ o27: 11, o28: 600 }, /o28/],
    [{ H81: 4 }, /H81/],
  ]) {
    it(`does not run with ${JSON.stringify(writes)}`, async () => {
      const drive = await start();
      for (const [parameter, value] of Object.entries(writes)) await drive.write(parameter, value);
      await failure(drive.command(RUN), 'CONFIG', refusal);
    });
  }

  for (const [writes, alarm] of [
    [{ '0x6007': 1, o27: 15 }, 'Er5'],
    [{ '0x6007': 2 }, undefined],
    [{ '0x6007': -3 }, undefined],
    [{ o27: 10 }, 'Er5'],
  ]) {
    it(`stops on a lost link with ${JSON.stringify(writes)}, and stays stopped`, async () => {
      const drive = await start();
      for (const [parameter, value] of Object.entries(writes)) await drive.write(parameter, value);
      await drive.runAt(600);
      drive.inject('silence');
      await drive.untilAtRest();
      drive.inject('resume');
      await drive.untilState(alarm ? 'fault' : 'stopped');
      await drive.clock.advance(200);
      assert.deepEqual([drive.status.fault?.mnemonic, drive.truth.starts], [alarm, 1]);
    });
  }

  for (const lostFrames of [0, 5]) {
    it(`replaces the card's stored run command before Operational, with ${lostFrames} frames of process data lost`, async () => {
      const drive = await start();
      await drive.runAt(600);
      const slave = slaveOf(drive);
      const { transport } = drive.rig.bus.master.exchange;
      const send = transport.send.bind(transport);
      let toLose = lostFrames;
      transport.send = (frame) => {
        const carriesOutputs = decodeFrame(frame).some(({ command }) => command === Command.LRW);
        return (slave.state === 4 && carriesOutputs && toLose-- > 0) || send(frame);
      };
      slave.enter(2);
      assert.equal(hexOf(slave.held), '0F 00 58 02');
      const enter = slave.enter.bind(slave);
      const wordsOnReturn = [];
      slave.enter = (state) => (state === 8 && wordsOnReturn.push(slave.held[0]), enter(state));
      await drive.untilState('offline');
      await drive.untilState('stopped');
      assert.deepEqual([wordsOnReturn, drive.truth.driven, drive.truth.starts], [[0x07], false, 1]);
    });
  }
});
