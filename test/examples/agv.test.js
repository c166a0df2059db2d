const assert = require('node:assert/strict');
const { describeExample } = require('#test/describe-example');

const WHEELS = ['Left wheel', 'Right wheel'];

describeExample('AGV with two wheels', (start) => {
  const each = (flow, key) => WHEELS.map((name) => flow.drive(name).inspect()[key]);
  const speeds = (flow) => WHEELS.map((name) => flow.rpm(name));
  const startForward = async () => {
    const flow = await start();
    await flow.click('forward', 3000);
    // 0.5 m/s on a wheel of 0.2 m is 47.75 rpm, and the gear is 20 to 1.
    assert.deepEqual(speeds(flow), [955, -955]);
    return flow;
  };

  it('turns speed and turn rate into motor speeds', async () => {
    const flow = await startForward();
    await flow.click('curve left', 3000);
    assert.deepEqual(speeds(flow), [764, -1146]);
    await flow.click('spin right', 3000);
    assert.deepEqual(speeds(flow), [382, 382]);
    assert.deepEqual(each(flow, 'starts'), [1, 1]);
    assert.deepEqual(flow.shown('errors'), []);
  });

  it('stops when commands cease, and goes again on the next', async () => {
    const flow = await startForward();
    await flow.click('let go', 600);
    assert.deepEqual(each(flow, 'driven'), [false, false]);
    await flow.click('forward', 3000);
    assert.deepEqual(speeds(flow), [955, -955]);
    assert.deepEqual(flow.shown('errors'), []);
  });

  for (const [wheel, event, remedy] of [
    ['Left wheel', 'trip'],
    ['Right wheel', 'silence', 'resume'],
    ['Right wheel', 'sto', 'sto-release'],
    ['Left wheel', 'power-cycle'],
  ]) {
    it(`stops both on ${event}, and a held joystick does not restart them`, async () => {
      const flow = await startForward();
      flow.drive(wheel).inject(event);
      await flow.until(() => !each(flow, 'driven').includes(true), 500);
      await flow.advance(3000);
      if (remedy) flow.drive(wheel).inject(remedy);
      await flow.advance(3000);
      await flow.click('reset', 3000);
      assert.deepEqual(each(flow, 'starts'), [1, 1]);
      assert.deepEqual(speeds(flow), [0, 0]);
      await flow.click('let go', 1000);
      await flow.click('forward', 3000);
      assert.deepEqual(speeds(flow), [955, -955]);
    });
  }

  it('does not run one wheel while the other has a fault', async () => {
    const flow = await start();
    await flow.click('trip', 1000);
    await flow.click('forward', 2000);
    await flow.click('reset', 2000);
    assert.deepEqual(each(flow, 'starts'), [0, 0]);
  });

  for (const payload of [{ speed: 1.5, turn: 2 }, { speed: '0.5', turn: 0 }, { speed: 0.5 }, null]) {
    it(`stops both on ${JSON.stringify(payload)}, until the command has been zero`, async () => {
      const flow = await startForward();
      flow.send('wheel speeds', { payload });
      await flow.advance(2000);
      assert.deepEqual(speeds(flow), [0, 0]);
      assert.match(flow.shown('errors')[0].message, /must be numbers that keep both motors within 3000 rpm/);
      flow.send('joystick', { payload: { speed: 0, turn: 0 } });
      await flow.advance(300);
      await flow.click('forward', 3000);
      assert.deepEqual(speeds(flow), [955, -955]);
    });
  }
});
