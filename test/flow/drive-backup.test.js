const assert = require('node:assert/strict');
const fs = require('node:fs');
const { failure } = require('#test/rig');
const { RESAVED } = require('#test/sample-files');
const { BUS, DEVICE, VirtualFlow } = require('#test/virtual-flow');

/** F03 and F07 differ from the simulator's, and so does o31, which is a communication setting. */
const FILE = fs.readFileSync(require.resolve('../fixtures/backup-version-1.json'), 'utf8');

const nodesOf = (settings, device) => [
  BUS,
  { ...DEVICE, ...device },
  { id: 'backup', type: 'drive-backup', device: 'device', ...settings },
  { id: 'sdo', type: 'sdo', device: 'device' },
  { id: 'control', type: 'drive-control', device: 'device' },
];
const start = (settings, device) => VirtualFlow.start(nodesOf(settings, device));
const codesOf = (entries) => entries.map(({ code }) => code);
const read = async (flow, parameter) => (await flow.ask('sdo', { parameter })).payload;

/** Calls `action` as the node sends its second write. */
function atSecondWrite(flow, action) {
  const { client } = flow.engines.bus;
  const request = client.request.bind(client);
  let writes = 0;
  client.request = (method, ...args) => {
    if (method === 'write' && ++writes === 2) action();
    return request(method, ...args);
  };
}

describe('drive-backup', () => {
  afterEach(VirtualFlow.stop);

  it("makes a backup with the drive's identity, showing its progress", async () => {
    const flow = await start({}, { profile: 'sumitomo-smartris' });
    const { payload, topic } = await flow.ask('backup', { payload: Date.now(), topic: 'mine' });
    const { format, version, drive, parameters } = payload;
    assert.deepEqual(
      [format, version, drive.name, drive.vendorId, topic],
      ['node-red-drives-backup', 1, 'Conveyor', 507, 'mine'],
    );
    assert.deepEqual(
      parameters.find(({ address }) => address === '0x60E0'),
      { address: '0x60E0', name: 'Positive torque limit', value: 100, shown: '100 %' },
    );
    const shown = flow.node('backup').status.args.map(([{ text }]) => text);
    assert.ok(new Set(shown.filter((text) => /^reading \d+ %$/.test(text))).size > 3, String(shown));
    assert.equal(flow.statusOf('backup').text, `backed up ${parameters.length}`);
  });

  it('compares, restores and compares a version 1 file, with each reply fed to the next step', async () => {
    const flow = await start({ action: 'compare' });
    const compared = await flow.ask('backup', { payload: FILE });
    assert.deepEqual(compared.payload.differences[0], {
      ...{ address: '0x5F04:4', code: 'F03', name: 'Maximum frequency' },
      ...{ backup: 750, actual: 600, unit: 'Hz', scale: 0.1 },
    });
    assert.equal(flow.statusOf('backup').text, 'differences 2');
    const restored = await flow.ask('backup', { ...compared, action: 'restore' });
    assert.deepEqual(
      [codesOf(restored.payload.written), codesOf(restored.payload.communication)],
      [['F03', 'F07'], ['o31']],
    );
    assert.equal(flow.statusOf('backup').text, 'restored 2');
    assert.equal((await flow.ask('backup', { ...restored, action: undefined })).payload.same, true);
    assert.equal(flow.statusOf('backup').text, 'no difference');
  });

  it('gives the same comparison for a file that was saved again', async () => {
    const flow = await start({ action: 'compare' });
    const expected = await flow.command('backup', FILE);
    for (const resave of Object.values(RESAVED)) {
      for (const form of [resave(FILE), resave(FILE).toString()])
        assert.deepEqual(await flow.command('backup', form), expected);
    }
  });

  it('makes a dry run wherever it is asked for, or refuses', async () => {
    const flow = await start({ action: 'restore' });
    for (const msg of [
      { payload: FILE, dryRun: 'true' },
      { payload: { command: 'Restore', backup: FILE, dryRun: true } },
      { payload: { dryRun: true }, backup: FILE },
    ]) {
      assert.equal((await flow.ask('backup', msg)).payload.dryRun, true);
    }
    assert.equal(flow.statusOf('backup').text, 'dry run 2 to write');
    for (const msg of [
      { payload: FILE, dryrun: true },
      { payload: FILE, dryRun: '' },
      { payload: { command: 'restore', backup: FILE, dry_run: true } },
      { payload: { ...JSON.parse(FILE), dryRun: true } },
    ]) {
      await failure(flow.ask('backup', msg), 'INVALID', /dryRun/);
    }
    assert.equal(await read(flow, 'F03'), 600);
  });

  it('takes its switches from its settings, unless the message has them', async () => {
    const flow = await start({ action: 'restore', dryRun: true, communication: true });
    assert.deepEqual(codesOf((await flow.command('backup', FILE)).differences), ['F03', 'F07', 'o31']);
    assert.equal(await read(flow, 'F03'), 600);
    const { payload } = await flow.ask('backup', { payload: FILE, dryRun: false, communication: false });
    assert.deepEqual(codesOf(payload.written), ['F03', 'F07']);
  });

  it('names what is wrong with a message', async () => {
    const flow = await start({ action: 'restore' });
    await failure(flow.command('backup', Date.now()), 'INVALID', /Conveyor: restore needs a backup/);
    await failure(flow.command('backup', 'restor'), 'INVALID', /"restor" is not an action/);
    await failure(flow.command('backup', FILE.slice(0, 300)), 'INVALID', /damaged/);
    await failure(
      flow.command('backup', FILE.replace('"value": 150', '"value": 220')),
      'INVALID',
      /M24 Capacity code is 220/,
    );
  });

  it('gives Catch nodes the report of an interrupted restore, in a message that can be sent again', async () => {
    const flow = await start({ action: 'restore' });
    atSecondWrite(flow, () => flow.simulated().inject('silence'));
    await failure(flow.command('backup', FILE), ['TIMEOUT', 'OFFLINE'], /Written: F03, perhaps F07/);
    const [caught] = flow.sentBy('catch');
    assert.deepEqual([caught.payload.complete, codesOf(caught.payload.written)], [false, ['F03']]);
    flow.simulated().inject('resume');
    await flow.advance(10000);
    assert.deepEqual(codesOf((await flow.ask('backup', caught)).payload.written), ['F07']);
  });

  it('refuses a second job for a drive that it is at work on', async () => {
    const flow = await start({ action: 'compare' });
    flow.node('backup').receive({ payload: FILE });
    await failure(flow.command('backup', FILE), 'BUSY', /still at work/);
  });

  it('stops writing, and lets the drive start again, when a deploy removes it', async () => {
    const flow = await start({ action: 'restore' });
    const file = JSON.parse(FILE);
    file.parameters[2].value = 6;
    flow.simulated().inject('slow', 100);
    let writing = false;
    atSecondWrite(flow, () => (writing = true));
    flow.node('backup').receive({ payload: file });
    await flow.until(() => writing);
    await flow.deploy(
      nodesOf().filter(({ id }) => id !== 'backup'),
      'nodes',
    );
    flow.simulated().inject('resume');
    await flow.advance(1000);
    assert.deepEqual([await read(flow, 'F03'), await read(flow, 'P01')], [750, 4]);
    assert.equal((await flow.command('control', { command: 'run', speed: 600 })).state, 'running');
  });
});
