const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describeExample } = require('#test/describe-example');
const { named } = require('#test/example-flow');

describeExample('Back up and restore', (start) => {
  it('saves a file, finds a change, and undoes it only on a real restore', async () => {
    const flow = await start();
    assert.match((await flow.answerTo('compare', 'errors')).message, /ENOENT/);
    const file = path.join(flow.folder, await flow.answerTo('back up', 'saved'));
    assert.equal(JSON.parse(fs.readFileSync(file, 'utf8')).drive.name, 'Saw');
    await flow.click('change F03');
    const changes = (list) => list.map(({ code, backup, actual }) => [code, backup, actual]);
    assert.deepEqual(changes((await flow.answerTo('dry run', 'report')).differences), [['F03', 600, 500]]);
    assert.deepEqual(changes((await flow.answerTo('compare', 'report')).differences), [['F03', 600, 500]]);
    assert.deepEqual(changes((await flow.answerTo('restore', 'report')).written), [['F03', 600, 500]]);
    assert.equal((await flow.answerTo('compare', 'report')).same, true);
  });
});

describeExample('Nightly backup with drift report', (start, nodes) => {
  const DATE = /\d{4}-\d\d-\d\d/;
  const fileOf = (flow, ...names) => path.join(flow.folder, 'drive-backups', ...names);
  /** What `debug` shows for `count` drives after a click, sorted and without the date. */
  const round = async (flow, button, debug, count = 2) => {
    const before = flow.shown(debug).length;
    await flow.click(button, 0);
    await flow.until(() => flow.shown(debug).length === before + count);
    await flow.advance(100);
    return flow
      .shown(debug)
      .slice(before)
      .map((text) => text.replace(DATE, 'DATE'))
      .sort();
  };

  it('is due at 02:00', () => {
    assert.equal(named(nodes, 'every night').crontab, '00 02 * * *');
  });

  it('reports a change until it is approved, and writes nothing to a drive', async function () {
    this.timeout(120000);
    const flow = await start();
    await round(flow, 'every night', 'new reference');
    await flow.click('change F03');
    const changes = flow.drive('Extruder').inspect().lastingChanges;
    for (let night = 0; night < 2; night++) {
      const [extruder, slitter] = await round(flow, 'every night', 'drift report');
      assert.equal(extruder, 'Extruder, DATE: 1 to check\nF03 Maximum frequency: was 60 Hz, is 50 Hz');
      assert.match(slitter, /^Slitter, DATE: no drift in \d{3,} parameters$/);
    }
    const files = fs.readdirSync(fileOf(flow, 'Extruder')).sort();
    const read = (pattern) =>
      fs.readFileSync(
        fileOf(
          flow,
          'Extruder',
          files.findLast((file) => pattern.test(file)),
        ),
        'utf8',
      );
    const f03 = (pattern) => JSON.parse(read(pattern)).parameters.find(({ code }) => code === 'F03').value;
    assert.deepEqual([f03(/^reference\.json$/), f03(/^\d{4}-\d\d-\d\d\.json$/)], [600, 500]);
    assert.match(read(/^\d{4}-\d\d-\d\d drift\.txt$/), /was 60 Hz, is 50 Hz/);

    await round(flow, 'approve', 'new reference');
    assert.match((await round(flow, 'every night', 'drift report'))[0], /^Extruder, DATE: no drift/);
    assert.equal(flow.drive('Extruder').inspect().lastingChanges, changes);
    assert.deepEqual(flow.shown('errors'), []);
  });

  it('reports a lost drive and a damaged reference, and replaces neither file', async () => {
    const flow = await start();
    fs.mkdirSync(fileOf(flow, 'Extruder'), { recursive: true });
    fs.writeFileSync(fileOf(flow, 'Extruder', 'reference.json'), '{"format": ');
    flow.drive('Slitter').inject('silence');
    await flow.advance(2000);
    await flow.click('every night', 0);
    await flow.until(() => flow.shown('errors').length === 2);
    assert.deepEqual(
      flow.shown('errors').map(({ code }) => code),
      ['OFFLINE', 'INVALID'],
    );
    assert.equal(fs.readFileSync(fileOf(flow, 'Extruder', 'reference.json'), 'utf8'), '{"format": ');
    assert.equal(fs.readdirSync(fileOf(flow, 'Extruder')).length, 2, "the night's backup is kept");
    assert.equal(fs.existsSync(fileOf(flow, 'Slitter')), false);
  });
});
