const assert = require('node:assert/strict');
const { describeExample } = require('#test/describe-example');

describeExample('DeviceNet drive', (start) => {
  it('runs both ways, trips on a cut cable, and stays stopped after the reset', async () => {
    const flow = await start();
    assert.equal((await flow.answerTo('run at 900 rpm', 'answer')).atSpeed, true);
    assert.equal(flow.shown('assembly 71').at(-1).Running1, true);
    await flow.answerTo('reverse at 10 Hz', 'answer');
    assert.equal(flow.rpm('Kneader'), -300);
    await flow.click('cut the cable', 2000);
    assert.equal((await flow.answerTo('mend the cable', 'alarms')).mnemonic, 'Er5');
    await flow.click('reset', 2000);
    assert.equal(flow.shown('answer').at(-1).state, 'stopped');
    assert.equal((await flow.answerTo('read', 'parameters'))[0], 600);
    assert.deepEqual(flow.shown('errors'), []);
  });
});

describeExample('EtherCAT drive', (start) => {
  it('runs, trips on a cut cable, and stays stopped after the reset', async () => {
    const flow = await start();
    await flow.answerTo('run at 900 rpm', 'answer');
    await flow.until(() => flow.shown('PDO 3').at(-1).M09 === 3000, 1000);
    await flow.click('cut the cable', 1000);
    assert.equal((await flow.answerTo('mend the cable', 'alarms')).mnemonic, 'Er5');
    assert.equal((await flow.answerTo('reset', 'answer')).state, 'stopped');
    assert.equal((await flow.answerTo('read', 'parameters')).length, 3);
    assert.deepEqual(flow.shown('errors'), []);
  });
});

describeExample('Modbus line', (start) => {
  it('lights the lamp while the drive runs, and reads a voltage', async () => {
    const flow = await start();
    for (const [button, rpm, lampIsOn] of [
      ['run 900 rpm', 900, true],
      ['stop', 0, false],
    ]) {
      await flow.click(button, 3000);
      assert.equal(flow.rpm('Wheel'), rpm);
      assert.deepEqual(flow.shown('panel inputs').at(-1), { lampIsOn });
    }
    assert.equal((await flow.answerTo('read', 'in volts')).unit, 'V');
    assert.deepEqual(flow.shown('error'), []);
  });
});
