const assert = require('node:assert/strict');
const { describeExample } = require('#test/describe-example');
const { named } = require('#test/example-flow');

const LINE = ['First belt', 'Middle belt', 'Last belt'];
const LONG_MS = 12000;

describeExample('Conveyor line with interlock', (start, nodes) => {
  const each = (flow, key) => LINE.map((name) => flow.drive(name).inspect()[key]);
  const speeds = (flow) => LINE.map((name) => flow.rpm(name));
  const startLine = async () => {
    const flow = await start();
    await flow.answerTo('start', 'line is running');
    return flow;
  };
  /** Last belt is at speed, and Middle belt is about to start. */
  const startToFirstPause = async () => {
    const flow = await start();
    await flow.click('start');
    await flow.until(() => flow.rpm('Last belt') === 900);
    await flow.advance(300);
    return flow;
  };

  it('starts each conveyor 2 s after the one downstream is at speed, and stops them all', async () => {
    const flow = await start();
    await flow.click('start');
    for (const [downstream, rpm, next] of [
      ['Last belt', 900, 'Middle belt'],
      ['Middle belt', 800, 'First belt'],
    ]) {
      await flow.until(() => flow.rpm(downstream) === rpm);
      await flow.advance(1900);
      assert.equal(flow.drive(next).inspect().starts, 0);
      await flow.until(() => flow.drive(next).inspect().driven, 1000);
    }
    await flow.until(() => flow.shown('line is running').length === 1);
    assert.deepEqual(speeds(flow), [700, 800, 900]);
    await flow.click('stop', LONG_MS);
    assert.deepEqual(speeds(flow), [0, 0, 0]);
    assert.deepEqual(flow.shown('errors'), []);
  });

  for (const [trouble, remedy] of [['trip'], ['cut the cable', 'mend the cable']]) {
    it(`stops only upstream on "${trouble}", and stays so until the next start`, async () => {
      const flow = await startLine();
      await flow.click(trouble);
      await flow.until(() => !flow.drive('First belt').inspect().driven, 1500);
      await flow.advance(3000);
      if (remedy) await flow.click(remedy, 3000);
      await flow.click('reset', LONG_MS);
      assert.deepEqual(speeds(flow), [0, 0, 900]);
      assert.deepEqual(each(flow, 'starts'), [1, 1, 1]);
      await flow.answerTo('start', 'line is running');
      assert.deepEqual(speeds(flow), [700, 800, 900]);
    });
  }

  it('stops all upstream when another node stops the last conveyor', async () => {
    const flow = await startLine();
    flow.send('run Last belt', { payload: 'coast' });
    await flow.advance(500);
    assert.deepEqual(each(flow, 'driven'), [false, false, false]);
  });

  it('cancels a pending start on a fault, even if that is reset in time', async () => {
    const flow = await startToFirstPause();
    flow.drive('First belt').inject('trip');
    await flow.advance(500);
    await flow.click('reset', LONG_MS);
    assert.deepEqual(each(flow, 'starts'), [0, 0, 1]);
  });

  it('cancels a pending start when a drive is lost', async () => {
    const flow = await startToFirstPause();
    flow.drive('Last belt').inject('silence');
    await flow.advance(LONG_MS);
    assert.deepEqual(each(flow, 'starts'), [0, 0, 1]);
  });

  it('leaves nothing running, at whichever moment of the sequence the stop comes', async function () {
    this.timeout(120000);
    const flow = await startToFirstPause();
    await flow.click('stop', 3000);
    await flow.click('start', 0);
    const startMs = flow.clock.now();
    await flow.until(() => flow.drive('Middle belt').inspect().driven);
    const middleMs = flow.clock.now() - startMs;
    await flow.click('stop', 3000);
    // Around the two handovers: the answer of Last belt, and the end of the pause.
    const moments = [-60, -40, -20, 0, 20].flatMap((ms) => [middleMs - 2000 + ms, middleMs + ms]);
    for (const afterMs of [0, ...moments]) {
      await flow.click('start', afterMs);
      await flow.click('stop', 3000);
      assert.deepEqual(each(flow, 'driven'), [false, false, false], `stopped after ${afterMs} ms`);
    }
  });

  it('goes through with a start that follows a stop at once', async () => {
    const flow = await startToFirstPause();
    await flow.click('stop', 300);
    await flow.answerTo('start', 'line is running');
    assert.deepEqual(speeds(flow), [700, 800, 900]);
  });

  it('says so, and starts nothing upstream, when a drive was renamed', async () => {
    const renamed = structuredClone(nodes);
    named(renamed, 'Last belt', 'drive-device').name = 'Packer';
    const flow = await start(renamed);
    await flow.click('start', LONG_MS);
    assert.match(flow.shown('errors')[0].message, /Packer is missing from the list/);
    assert.equal(flow.drive('Middle belt').inspect().starts, 0);
  });
});
