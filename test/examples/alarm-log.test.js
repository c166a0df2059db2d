const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describeExample } = require('#test/describe-example');
const { named } = require('#test/example-flow');

const HEADER = '\ufefftime,drive,event,severity,code,mnemonic,text';

describeExample('Alarm log to CSV', (start, nodes) => {
  const logOf = (flow) => path.join(flow.folder, 'drive-logs', 'alarms-2030-01.csv');
  /** The rows under the header, without their times. */
  const rowsOf = (flow) => {
    const [header, ...rows] = fs.readFileSync(logOf(flow), 'utf8').split('\r\n');
    assert.equal(header, HEADER);
    assert.equal(rows.pop(), '');
    return rows.map((row) => /^2030-01-01T00:\d\d:\d\d\.\d{3}Z,(.*)$/s.exec(row)?.[1] ?? row);
  };
  const rows = (event) => [
    `"Mill",${event},fault,3,"OC3","overcurrent at constant speed"`,
    `"Sifter",${event},fault,17,"E.OC2","overcurrent at constant speed"`,
  ];

  it('writes the header once, for two alarms at once and after a restart', async () => {
    const flow = await start();
    await flow.click('trip both', 1000);
    await flow.click('reset both', 3000);
    await flow.restart();
    await flow.click('trip both', 1000);
    assert.deepEqual(rowsOf(flow).sort(), [...rows('raised'), ...rows('cleared'), ...rows('raised')].sort());
    assert.deepEqual(flow.shown('errors'), []);
  });

  for (const [what, act] of [
    ['deleted', fs.rmSync],
    ['emptied', fs.truncateSync],
  ]) {
    it(`writes the header again once the file is ${what}`, async () => {
      const flow = await start();
      await flow.click('trip both', 1000);
      act(logOf(flow));
      await flow.click('reset both', 3000);
      assert.deepEqual(rowsOf(flow).sort(), rows('cleared'));
    });
  }

  it('keeps text as text, and a burst in order', async () => {
    const cells = [
      ['=A1+M2', `"'=A1+M2"`],
      ['+M1', `"'+M1"`],
      ['-M1', `"'-M1"`],
      ['@M1', `"'@M1"`],
      ['\t=1+1', `"'\t=1+1"`],
      ['＝1+1', `"'＝1+1"`],
      ['007', `"'007"`],
      ['3-1', `"'3-1"`],
      ['1E5', `"'1E5"`],
      ['Dec 1', `"'Dec 1"`],
      ['TRUE', `"'TRUE"`],
      ['2340h', '"2340h"'],
      ['搬送機 1', '"搬送機 1"'],
      ['Belt, 12" wide\nnorth', '"Belt, 12"" wide\nnorth"'],
    ];
    const flow = await start();
    for (const [text] of cells) {
      const alarm = { event: 'raised', severity: 'fault', code: 1, time: flow.clock.wallTime() };
      flow.send('make a row', { payload: { ...alarm, drive: text, mnemonic: text, text } });
    }
    await flow.advance(2000);
    assert.deepEqual(
      rowsOf(flow),
      cells.map(([, cell]) => `${cell},raised,fault,1,${cell},${cell}`),
    );
  });

  it("logs a drive's name as text", async () => {
    const renamed = structuredClone(nodes);
    named(renamed, 'Mill', 'drive-device').name = '=A1+M2';
    const flow = await start(renamed);
    flow.drive('=A1+M2').inject('trip');
    await flow.advance(1000);
    assert.deepEqual(rowsOf(flow), [`"'=A1+M2",raised,fault,3,"OC3","overcurrent at constant speed"`]);
  });

  it('reports rows that cannot be written, and goes on afterwards', async () => {
    const flow = await start();
    fs.mkdirSync(logOf(flow), { recursive: true });
    await flow.click('trip both', 1000);
    assert.deepEqual(
      flow.shown('errors').map(({ source }) => source.name),
      ['add to the log', 'add to the log'],
    );
    fs.rmdirSync(logOf(flow));
    await flow.click('reset both', 3000);
    assert.deepEqual(rowsOf(flow).sort(), rows('cleared'));
  });
});
