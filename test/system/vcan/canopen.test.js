const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { CanopenPlant, DRIVES } = require('#test/system/canopen-plant');
const { run, startChild } = require('#test/system/child');
const { tshark } = require('#test/system/tshark');

const setLink = (state) => () => run('ip', ['link', 'set', 'vcan0', state]);

describe('CANopen drives over SocketCAN', () => {
  const plant = new CanopenPlant();
  let dump, folder;

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-capture-'));
    dump = startChild('candump', ['-L', 'vcan0']);
    await plant.start('vcan0', { transport: 'socketcan', port: 'vcan0' });
  });
  after(async () => {
    await dump.stop();
    await plant.close();
    await setLink('up')();
    fs.rmSync(folder, { recursive: true, force: true });
  });

  for (const drive of DRIVES) {
    it(`runs, reverses, stops, trips and resets ${drive.profile}`, () => plant.exercise(drive));
  }

  it('loses the interface: the drives stop by themselves, and wait for a command when it is up', async () => {
    await dump.stop();
    await plant.loseLink(DRIVES, { cut: setLink('down'), mend: setLink('up'), says: /vcan0 is down/ });
  });

  it('stops the drives when Node-RED shuts down', () => plant.shutDown(DRIVES));

  it('has sent only frames that tshark decodes as CANopen', async () => {
    await dump.stop();
    const file = path.join(folder, 'run.log');
    fs.writeFileSync(file, dump.stdout);
    const rows = await tshark(file, { args: ['-d', 'can.subdissector,canopen'], fields: ['can.flags.rtr'] });
    assert.equal(rows.length, dump.stdout.trim().split('\n').length);
    const isRemote = (row) => /^(1|true)$/i.test(row['can.flags.rtr']);
    const isGood = (row) => !row.malformed && (isRemote(row) || row.protocols.includes('canopen'));
    assert.deepEqual(rows.filter((row) => !isGood(row)).slice(0, 5), []);
    for (const service of [
      /^NMT: Start/,
      /^NMT Error Control/,
      /^EMCY/,
      /^PDO.*tx/,
      /^PDO.*rx/,
      /download/,
      /upload/,
    ]) {
      assert.ok(
        rows.some(({ info }) => service.test(info)),
        `the capture holds ${service}`,
      );
    }
  });
});
