const assert = require('node:assert/strict');
const { describeExample } = require('#test/describe-example');

const codes = (flow) => flow.shown('errors').map(({ code }) => code);

describeExample('Run and stop a drive', (start) => {
  it('sets speeds, runs, reverses, stops, jogs, trips and resets', async () => {
    const flow = await start();
    await flow.click('20 Hz', 1000);
    assert.equal(flow.rpm('Exhaust fan'), 0);
    assert.equal((await flow.answerTo('run at 900 rpm', 'answer')).speed, 900);
    for (const [button, rpm] of [
      ['20 Hz', 600],
      ['25 %', 450],
      ['reverse', -600],
      ['stop', 0],
    ]) {
      await flow.click(button, 2000);
      assert.equal(flow.rpm('Exhaust fan'), rpm, button);
    }
    await flow.click('jog', 400);
    assert.ok(flow.rpm('Exhaust fan') > 0);
    await flow.until(() => flow.rpm('Exhaust fan') === 0, 1000);
    await flow.click('trip', 500);
    assert.equal(flow.shown('status').at(-1).fault.mnemonic, 'OC3');
    await flow.click('run at 900 rpm');
    assert.deepEqual(codes(flow), ['FAULTED']);
    assert.equal((await flow.answerTo('reset', 'answer')).state, 'stopped');
  });
});

describeExample('Read and write parameters', (start) => {
  it('reads, writes, refuses and lists', async () => {
    const flow = await start();
    assert.deepEqual(await flow.answerTo('read F03', 'with its unit'), { value: 60, unit: 'Hz' });
    assert.deepEqual(await flow.answerTo('write 50 Hz', 'written'), { value: 50, unit: 'Hz' });
    assert.match((await flow.answerTo('write 9000 Hz', 'errors')).message, /"9000 Hz" does not fit/);
    assert.deepEqual(await flow.answerTo('read several', 'on the wire'), [500, 4, 0x250]);
    assert.ok((await flow.answerTo('list', 'parameters')).some(({ code }) => code === 'F03'));
  });
});

describeExample('Use a device file', (start) => {
  it('takes names and limits from the file', async () => {
    const flow = await start();
    assert.equal(await flow.answerTo('read', 'value'), 45);
    await flow.answerTo('write 55', 'value');
    assert.match((await flow.answerTo('write 200', 'errors')).message, /200 is above its maximum, 80/);
    assert.equal(await flow.answerTo('read', 'value'), 55);
  });
});

describeExample('Read process data', (start) => {
  it('sends the statusword on change, and all fields each second', async () => {
    const flow = await start();
    await flow.click('run', 5000);
    const counts = () => [flow.shown('statusword').length, flow.shown('all fields').length];
    const [words, fields] = counts();
    await flow.advance(3000);
    assert.deepEqual(counts(), [words, fields + 3]);
    assert.deepEqual(flow.shown('all fields').at(-1), { statusword: 0x637, vlVelocityActualValue: 900 });
    assert.deepEqual(await flow.answerTo('stop', 'statusword'), { statusword: 0x233 });
  });
});

describeExample('Write process data', (start) => {
  it('sets some outputs and leaves the others', async () => {
    const flow = await start();
    for (const [button, inputs] of [
      ['valves 1 and 3', [5, 0, 0, 0]],
      ['both analog outputs', [5, 0, 1000, 2500]],
      ['too large', [5, 0, 1000, 2500]],
      ['valves off', [0, 0, 1000, 2500]],
    ]) {
      await flow.click(button, 500);
      assert.deepEqual(Object.values(flow.shown('inputs').at(-1)), inputs, button);
    }
    assert.deepEqual(codes(flow), ['INVALID']);
  });
});

describeExample('Alarms and reset', (start) => {
  it('parts events from answers', async () => {
    const flow = await start();
    for (const button of ['overcurrent', 'reset', 'overvoltage', 'reset']) await flow.click(button, 1000);
    const events = flow.shown('events').map(({ event, mnemonic }) => `${event} ${mnemonic}`);
    assert.deepEqual(events, ['raised OC2', 'cleared OC2', 'raised OU1', 'cleared OU1']);
    const history = await flow.answerTo('history', 'answer');
    assert.deepEqual(
      history.map(({ mnemonic }) => mnemonic),
      ['OU1', 'OC2'],
    );
  });
});

describeExample('Watch a bus', (start) => {
  it('reports a loss and a reboot, scans, and tells the health', async () => {
    const flow = await start();
    for (const button of ['cut the cable', 'mend the cable', 'power off and on'])
      await flow.click(button, 2000);
    const eventsOf = (name) =>
      flow
        .shown('events')
        .flatMap(({ drive, event }) => (drive === name && event !== 'state' ? [event] : []));
    assert.deepEqual(eventsOf('Doser A'), ['online']);
    assert.deepEqual(eventsOf('Doser B'), ['online', 'lost', 'online', 'rebooted', 'online']);
    const found = await flow.answerTo('scan', 'answer');
    assert.deepEqual(
      found.map(({ profile }) => profile),
      ['fuji-opc-cop2', 'mitsubishi-fr-a8nca'],
    );
    assert.equal((await flow.answerTo('health', 'answer')).errors.nodesLost, 1);
  });
});
