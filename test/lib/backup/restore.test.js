const assert = require('node:assert/strict');
const { describedDrive, VELOCITY_MODE } = require('#test/described-drive');
const { failure, Rig } = require('#test/rig');
const { Jobs, namesOf } = require('./jobs');

const DRIVES = {
  cop2: ['canopen', 'fuji-opc-cop2'],
  dev: ['devicenet', 'fuji-opc-dev'],
  etc2: ['ethercat', 'fuji-opc-etc2'],
  mitsubishi: ['canopen', 'mitsubishi-fr-a8nca'],
  smartris: ['canopen', 'sumitomo-smartris'],
  smartrisRtu: ['modbus', 'sumitomo-smartris'],
};

async function start([protocol, profile], device) {
  const { drives, clock } = await Rig.start({ protocol }, [{ profile, ...device }], { copies: false });
  const [drive] = drives;
  return { drive, clock, jobs: new Jobs(drive) };
}

const allSetTo = (value, names) => Object.fromEntries(names.split(/,\s*/).map((name) => [name, value]));
const valuesOf = async (drive, ...names) => {
  const values = [];
  for (const name of names) values.push((await drive.read(name)).value);
  return values;
};

describe('restore', () => {
  describe('never writes, even with communication settings included', () => {
    const FUJI = 'S01, S05, S06, S07, S14, S19, P04, A18, b18, r18, H02, H03, H45, H97, H101';
    const CIA_402 = '0x6040, 0x1010:1, 0x1011:1';
    const NEVER = {
      cop2: `${FUJI}, ${CIA_402}, o33, o34, 0x6042, 0x6060, 0x5E02:1, 0x5E00:1, 0x1016:1, 0x1400:1, 0x1600:1`,
      dev: `${FUJI}, Run1, Run2, NetCtrl, NetRef, FaultRst, SpeedRef, DNFaultMode`,
      etc2: `${FUJI}, ${CIA_402}, 0x6042, 0x5E02:1, 0x5E00:1`,
      mitsubishi: `${CIA_402}, 0x6042, 0x2106, 0x2107, 0x2108, 0x2109, 0x3400, 0x4000, 0x4001:1, 0x4002:1, 0x4010, Pr.96, Pr.170, Pr.297, Pr.373, Pr.501, Pr.997, Pr.998, Pr.999`,
      smartris: `${CIA_402}, 0x6060, 0x60FF, 0x6071, 0x60FE:1, 0x60FE:2, 0x1003, 0x100C, 0x100D`,
      smartrisRtu:
        'holding:0x0000, holding:0x0001, holding:0x0036, holding:0x0042, holding:0x0047, holding:0x5A5A, holding:0xA5A5',
    };
    for (const [key, names] of Object.entries(NEVER)) {
      it(`the commands, triggers and watchdog of ${DRIVES[key].join(' ')}`, async () => {
        const { jobs } = await start(DRIVES[key]);
        const backup = await jobs.backupOf(allSetTo(1, names));
        const { skipped } = await jobs.restore(backup, { communication: true });
        assert.deepEqual([jobs.writes, namesOf(skipped)], [[], namesOf(backup.parameters)]);
      });
    }

    it('a polled register of a generic Modbus unit', async () => {
      const { jobs } = await start(['modbus', 'generic'], { options: { inputs: ['holding:1'] } });
      await failure(jobs.backup(), 'UNSUPPORTED', /no settings of this device are known/);
      await jobs.restore(await jobs.backupOf({ 'holding:0x0001': 3 }));
      assert.deepEqual(jobs.writes, []);
    });
  });

  describe('writes only when asked', () => {
    const FUJI = { F02: 1, H30: 1, U00: 1, o27: 14, o28: 5, o40: 0x0206, y98: 0, y99: 1 };
    const COMMUNICATION = {
      cop2: { ...FUJI, o31: 9, o32: 7, '0x6007': 0 },
      dev: { ...FUJI, o31: 100, o32: 101 },
      etc2: { ...FUJI, '0x6007': 0 },
      mitsubishi: {
        'Pr.79': 6,
        'Pr.338': 1,
        'Pr.340': 12,
        'Pr.347': 9,
        'Pr.348': 1,
        'Pr.414': 1,
        'Pr.502': 3,
      },
      smartris: { '0x2000': 9, '0x2001': 250, '0x6007': 0 },
      smartrisRtu: { 'Modbus address': 9, 'Modbus framing': 2, 'Modbus bit rate': 96 },
    };
    for (const [key, values] of Object.entries(COMMUNICATION)) {
      it(`the link's settings of ${DRIVES[key].join(' ')}`, async () => {
        const { drive, clock, jobs } = await start(DRIVES[key]);
        const backup = await jobs.backupOf(values);
        const { complete, communication } = await jobs.restore(backup);
        assert.deepEqual([complete, jobs.writes], [true, []]);
        assert.deepEqual(namesOf(communication).sort(), namesOf(backup.parameters).sort());
        assert.equal((await jobs.compare(backup)).same, true);
        assert.equal((await jobs.compare(backup, true)).same, false);
        await jobs.restore(backup, { communication: true });
        assert.deepEqual(await valuesOf(drive, ...Object.keys(values)), Object.values(values));
        // On OPC-DEV, o27 = 14 turns the motor once an I/O connection times out.
        drive.inject('silence');
        await clock.advance(10000);
        assert.equal(drive.truth.starts, 0);
      });
    }
  });

  describe('order', () => {
    it("is settings in the profile's order, then communication, then the lock", async () => {
      const { jobs } = await start(DRIVES.cop2);
      const backup = await jobs.backupOf({ F00: 1, o28: 5, J01: 1, F07: 9, F03: 700 });
      await jobs.restore(backup, { communication: true });
      assert.deepEqual(jobs.writes, ['F03', 'F07', 'J01', 'o28', 'F00']);
    });

    it('opens a lock first', async () => {
      const { drive, jobs } = await start(DRIVES.mitsubishi);
      await drive.write('Pr.77', 1);
      const { complete } = await jobs.restore(await jobs.backupOf({ 'Pr.7': 9, 'Pr.77': 0 }));
      assert.deepEqual([complete, jobs.writes], [true, ['Pr.77', 'Pr.7']]);
    });

    it('names a lock that the backup wants closed too', async () => {
      const { drive, jobs } = await start(DRIVES.mitsubishi);
      await drive.write('Pr.77', 1);
      const backup = await jobs.backupOf({ 'Pr.7': 9, 'Pr.77': 1 });
      await failure(jobs.restore(backup), 'REJECTED', /Pr\.77 Parameter write selection is 1, a write lock/);
    });

    it('leaves the lock open after a failure, so that a second run can write', async () => {
      const { drive, jobs } = await start(DRIVES.mitsubishi);
      const { report } = await failure(
        jobs.restore(await jobs.backupOf({ 'Pr.1': 50000, 'Pr.77': 1 })),
        'REJECTED',
      );
      assert.deepEqual(namesOf(report.failed), ['Pr.1', 'Pr.77']);
      await jobs.restore(await jobs.backupOf({ 'Pr.1': 5000, 'Pr.77': 1 }));
      assert.deepEqual(await valuesOf(drive, 'Pr.1', 'Pr.77'), [5000, 1]);
    });

    it('mends a value that a later write changed, before it locks', async () => {
      const { drive, jobs } = await start(DRIVES.mitsubishi);
      const spoil = [{ parameter: 'Pr.7', value: 1 }];
      jobs.beforeWrite = (earlier) =>
        earlier === 1 && drive.client.request('write', drive.id, spoil, 'keypad');
      const { written } = await jobs.restore(await jobs.backupOf({ 'Pr.7': 9, 'Pr.21': 1, 'Pr.77': 1 }));
      assert.deepEqual(jobs.writes, ['Pr.7', 'Pr.21', 'Pr.7', 'Pr.77']);
      assert.deepEqual(namesOf(written), ['Pr.7', 'Pr.21', 'Pr.77']);
    });

    it('gives up on two values that keep changing each other', async () => {
      const { drive, jobs } = await start(DRIVES.mitsubishi);
      const other = (earlier) => [{ parameter: jobs.writes[earlier - 1], value: 1 }];
      jobs.beforeWrite = (earlier) =>
        earlier && drive.client.request('write', drive.id, other(earlier), 'keypad');
      const backup = await jobs.backupOf({ 'Pr.7': 9, 'Pr.8': 9 });
      await failure(
        jobs.restore(backup),
        'REJECTED',
        /Pr\.[78] .* became 1 when other parameters were written/,
      );
    });
  });

  describe('failures', () => {
    it('reports each one, and writes the rest', async () => {
      const { drive, jobs } = await start(DRIVES.cop2);
      const backup = await jobs.backupOf({ F03: 9, F07: 9, F99: 1, P01: 3 });
      backup.parameters.push({ address: '0x2FFF', value: 1 });
      const { report } = await failure(
        jobs.restore(backup),
        'REJECTED',
        /^4 could not be restored: .*F03.*Written: F07\./,
      );
      assert.deepEqual(namesOf(report.failed), ['F03', 'P01', 'F99', '0x2FFF']);
      assert.deepEqual(await valuesOf(drive, 'F07'), [9]);
      const { same, failed } = await jobs.compare({ ...backup, parameters: backup.parameters.slice(-1) });
      assert.deepEqual(
        [same, failed[0].reason],
        [false, "0x2FFF is not in this device's profile or device file"],
      );
    });

    it('reports a value that the drive takes and does not keep', async () => {
      const { jobs } = await start(DRIVES.cop2);
      const { write } = jobs.access;
      jobs.access.write = (setting, value) => write(setting, value - 1);
      await failure(
        jobs.restore(await jobs.backupOf({ F07: 9 })),
        'REJECTED',
        /F07 .* reads back as 8 after 9/,
      );
    });

    it('writes nothing from a file with a value that does not fit its type', async () => {
      const { jobs } = await start(DRIVES.cop2);
      for (const F08 of ['', ' ', 'NaN', '6 s', '1,5', 1.5, -1, 65536, true]) {
        await failure(
          jobs.restore(await jobs.backupOf({ F07: 9, F08 })),
          'INVALID',
          /^F08 .* in the backup: /,
        );
      }
      assert.deepEqual(jobs.writes, []);
    });

    it('takes numbers that were typed as text', async () => {
      const { drive, jobs } = await start(DRIVES.cop2);
      await jobs.restore(await jobs.backupOf({ F03: '600', F07: ' 0x10 ' }));
      assert.deepEqual([jobs.writes, await valuesOf(drive, 'F07')], [['F07'], [16]]);
    });

    it('completes after a power cycle in the middle has undone what was written', async () => {
      const { drive, clock, jobs } = await start(DRIVES.smartris);
      const backup = await jobs.backupOf({ '0x606D': 7, '0x606E': 7, '0x606F': 7 });
      jobs.beforeWrite = (earlier) => earlier === 1 && drive.inject('power-cycle');
      await failure(jobs.restore(backup), ['OFFLINE', 'TIMEOUT'], /Written: 0x606D/);
      await clock.advance(10000);
      assert.deepEqual(namesOf((await jobs.restore(backup)).written), ['0x606D', '0x606E', '0x606F']);
    });

    it('gives no backup of a drive that falls silent halfway', async () => {
      const { drive, jobs } = await start(DRIVES.cop2);
      jobs.access.progress = (_, done) => done === 80 && drive.inject('silence');
      await failure(jobs.backup(), ['OFFLINE', 'TIMEOUT']);
    });

    it('is refused on a device that is only watched', async () => {
      const { jobs } = await start(DRIVES.cop2, { watchOnly: true });
      const backup = await jobs.backupOf({ F07: 9 });
      await failure(jobs.restore(backup), 'CONFIG', /watch only/);
      assert.equal((await jobs.restore(backup, { dryRun: true })).differences.length, 1);
    });

    it('tells models apart by name where there is no product code', async () => {
      const { jobs } = await start(DRIVES.cop2);
      const backup = await jobs.backupOf({ F07: 9 });
      backup.drive.productName = 'OPC-COP';
      await failure(
        jobs.restore(backup),
        'INVALID',
        /product name is "OPC-COP", and this drive's is "OPC-COP2"/,
      );
      assert.match((await jobs.compare(backup)).otherModel, /product name/);
    });
  });

  describe('store', () => {
    for (const [key, parameter] of [
      ['smartris', '0x606E'],
      ['smartrisRtu', 'Speed loop KP'],
    ]) {
      for (const store of [true, false]) {
        it(`${store ? 'keeps' : 'is needed to keep'} the values of ${DRIVES[key].join(' ')} over a power cycle`, async () => {
          const { drive, clock, jobs } = await start(DRIVES[key]);
          const backup = await jobs.backupOf({ [parameter]: 123 });
          assert.equal((await jobs.restore(backup, { store })).stored, store);
          drive.inject('power-cycle');
          await clock.advance(15000);
          assert.equal((await jobs.compare(backup)).same, store);
        });
      }
    }

    it('is left out after a failure, and on a drive that has no store action', async () => {
      const { drive, jobs } = await start(DRIVES.smartris);
      const bad = await jobs.backupOf({ '0x606E': 123, '0x60E0': 101 });
      const { report } = await failure(jobs.restore(bad, { store: true }), 'REJECTED');
      assert.deepEqual([report.stored, drive.truth.lastingChanges], [false, 0]);
      const dev = (await start(DRIVES.dev)).jobs;
      const { complete, stored } = await dev.restore(await dev.backupOf({ F07: 9 }), { store: true });
      assert.deepEqual([complete, stored], [true, false]);
    });
  });

  it('brings back values of every type exactly', async () => {
    const VALUES = [
      [0x01, true],
      [0x04, -70000],
      [0x08, Math.fround(0.1)],
      [0x11, 0.1],
      [0x09, 'Kühler "2"'],
      [0x0a, '00ff10'],
      [0x1b, '18446744073709551615'],
    ];
    const objects = VALUES.map(([dataType], place) => [2000 + place, ['u8 rw', undefined, { dataType }]]);
    const description = describedDrive({ ...VELOCITY_MODE, ...Object.fromEntries(objects) });
    const [source, spare] = [
      await start(['canopen', 'cia402'], { description }),
      await start(['canopen', 'cia402'], { description }),
    ];
    for (const [place, [, value]] of VALUES.entries()) await source.drive.write(`0x200${place}`, value);
    const backup = await source.jobs.backup();
    const ours = ({ parameters }) =>
      parameters.filter(({ address }) => address.startsWith('0x200')).map(({ value }) => value);
    assert.deepEqual(
      ours(backup),
      VALUES.map(([, value]) => value),
    );
    assert.equal((await spare.jobs.restore(backup)).written.length, VALUES.length);
    assert.deepEqual(ours(await spare.jobs.backup()), ours(backup));
  });
});
