const assert = require('node:assert/strict');
const { Rig, assertNear, failure } = require('#test/rig');

const RUN = { command: 'run', speed: 600 };

async function start(options = {}, device = {}) {
  const rig = await Rig.start({ protocol: 'canopen' }, [{ profile: 'fuji-opc-cop2', options, ...device }]);
  return rig.drives[0];
}
const valueOf = async (drive, parameter) => (await drive.read(parameter)).value;

describe('OPC-COP2 profile', () => {
  for (const control of ['cia402', 's06']) {
    describe(`under ${control} control`, () => {
      it('follows the poles and the limits', async () => {
        const drive = await start({ control });
        await drive.write('P01', 6);
        await drive.write('F15', 500);
        await drive.write('F16', 50);
        await failure(drive.command(1001), 'INVALID', /1000 rpm/);
        await failure(drive.command(50), 'INVALID', /minimum, 100 rpm/);
        assertNear((await drive.runAt('30 Hz')).frequency, 30, 0.1);
        assertNear(drive.truth.speedRpm, 600);
      });

      it('sets a ramp once, and again after F07 has changed', async () => {
        const drive = await start({ control });
        const run = { ...RUN, accel: 3, wait: true };
        await drive.command(run);
        assert.equal(await valueOf(drive, 'F07'), 300);
        await drive.command('stop');
        await drive.write('F07', 100);
        await drive.command(run);
        assert.equal(await valueOf(drive, 'F07'), 300);
        await drive.command('stop');
        const writes = [];
        drive.rig.bus.master.traffic.on(
          ({ text }) => /SDO write (6048|6049)/.test(text) && writes.push(text.match(/604./)[0]),
        );
        await drive.command({ ...run, decel: 2 });
        assert.deepEqual([...new Set(writes)], ['6049']);
      });

      it('keeps the terminals through run and stop, and never starts with them', async () => {
        const drive = await start({ control });
        await drive.act('terminals', { X1: true, x4: 'true' });
        await drive.clock.advance(100);
        assert.deepEqual([await valueOf(drive, 'M13'), drive.truth.starts], [0x24, 0]);
        await drive.runAt(600);
        await drive.act('terminals', { X1: false });
        assert.equal(await valueOf(drive, 'M13'), 0x21);
        await drive.command('stop');
        assert.equal(await valueOf(drive, 'M13'), 0x20);
        for (const bad of [{ XF: true }, { X1: 'maybe' }, {}, 'X1'])
          await failure(drive.act('terminals', bad), 'INVALID');
      });

      it('carries further codes in PDO 3, and does not zero or undo them', async () => {
        const drive = await start({ control, writeCodes: ['F07', 'F08'], readCodes: ['M21'] });
        const received = drive.listen();
        await drive.outputs({ F07: 200 });
        assert.deepEqual([await valueOf(drive, 'F07'), await valueOf(drive, 'F08')], [200, 150]);
        await drive.write('F08', 90);
        await drive.outputs({ F07: 210 });
        await drive.clock.advance(500);
        assert.equal(await valueOf(drive, 'F08'), 90);
        assert.ok(received.some(({ M21 }) => M21 === 283));
        await failure(drive.write('0x5E00:1', 0x0206), 'CONFIG', /device's settings/);
      });

      it('keeps a ramp from a command when PDO 3 carries that ramp too', async () => {
        const drive = await start({ control, writeCodes: ['F07', 'F26'] });
        await drive.command({ ...RUN, accel: 3 });
        await drive.outputs({ F26: 4 });
        assert.equal(await valueOf(drive, 'F07'), 300);
      });

      it('shows a device that is only watched', async () => {
        const drive = await start({ control }, { watchOnly: true });
        drive.inject('trip', 17);
        await drive.untilState('fault', 3000);
        assert.deepEqual([drive.status.fault.mnemonic, drive.truth.driveCommands], ['OH1', 0]);
      });
    });
  }

  it('scales by the set-point factor', async () => {
    const drive = await start();
    await drive.write('C90', 10);
    await drive.runAt(123.4);
    assert.equal(await valueOf(drive, '0x6042'), 1234);
    assertNear(drive.truth.speedRpm, 123.4, 0.5);
  });

  it('tells alarms with one error code apart, and lists and clears their history', async () => {
    const drive = await start();
    for (const code of [1, 3, 22]) {
      drive.inject('trip', code);
      await drive.untilState('fault');
      await drive.command('reset');
      await drive.untilState('stopped');
    }
    assert.deepEqual(
      (await drive.request('alarmHistory')).map(({ mnemonic }) => mnemonic),
      ['dbH', 'OC3', 'OC1'],
    );
    await drive.request('clearAlarmHistory');
    assert.deepEqual(await drive.request('alarmHistory'), []);
  });

  for (const [control, writes, refusal] of [
    ['cia402', { '0x6007': 0 }, /6007h is 0/],
    ['cia402', { o27: 3 }, /o27 is 3/],
    ['cia402', { o27: 13, '0x6007': -5 }, /o27 is 13/],
    ['cia402', { H81: 4 }, /H81 is 0004h/],
    ['s06', { '0x6007': 3 }, /not on S06/],
    ['cia402', { o27: 15, '0x6007': 1 }],
    ['cia402', { H81: 4, '0x6007': 3 }],
    ['cia402', { o27: 11, o28: 50 }],
    ['cia402', { o27: 11, o28: 51 }, /o28, which is 5.1 s/],
    ['s06', { o27: 2, o28: 600 }, /o28, which is 60 s/],
    ['cia402', { o27: 10, o28: 600 }],
    ['cia402', { o27: 2, o28: 600, '0x6007': 1 }],
  ]) {
    it(`${refusal ? 'does not run' : 'stops on a lost link'} with ${JSON.stringify(writes)} under ${control} control`, async () => {
      const drive = await start({ control });
      for (const [parameter, value] of Object.entries(writes)) await drive.write(parameter, value);
      if (refusal) return failure(drive.command(RUN), 'CONFIG', refusal);
      await drive.runAt(600);
      drive.inject('silence');
      await drive.untilAtRest(30000);
    });
  }

  it('stops a run that was started by writing S06 or the controlword under S06 control', async () => {
    for (const writes of [
      [
        ['S05', 2000],
        ['S06', 1],
      ],
      [
        ['0x6042', 600],
        ['0x6040', 6],
        ['0x6040', 7],
        ['0x6040', 15],
      ],
    ]) {
      const drive = await start({ control: 's06' });
      for (const [parameter, value] of writes)
        await drive.write(parameter, value).catch((error) => assert.equal(error.code, 'CONFIG'));
      await drive.clock.advance(1000);
      assert.equal(drive.truth.driven, writes[1][0] === 'S06');
      await drive.rig.request('dismiss', 'sdo-node');
      await drive.untilAtRest(10000);
    }
  });

  for (const [writeCodes, reason] of [
    [['S06'], /compete/],
    [['H03'], /every frame/],
    [['M09'], /cannot be written/],
    [['0x6042'], /not a function code/],
    [['F07', 'f07'], /already/],
  ]) {
    it(`refuses ${writeCodes} in PDO 3`, () => failure(start({ writeCodes }), 'CONFIG', reason));
  }
});
