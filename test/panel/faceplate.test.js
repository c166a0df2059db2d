const assert = require('node:assert/strict');
const { PanelRig } = require('#test/panel-rig');
const { BUS, DEVICE } = require('#test/virtual-flow');

const JOG = { action: 'jog', reverse: false };

describe("a faceplate's server", function () {
  this.timeout(60000);
  afterEach(PanelRig.stop);

  it('offers its first setpoint, and starts nothing', async () => {
    const rig = await PanelRig.start({ speed: '30 Hz' });
    assert.equal(rig.browser.content.controls.setpoint, 900);
    assert.equal(await rig.browser.ask({ action: 'speed', speed: '600' }), 'done');
    assert.equal(await rig.settled(), 'stopped 0');
  });

  it('runs, changes speed and stops, and reports each action', async () => {
    const rig = await PanelRig.start();
    await rig.browser.run('９００');
    assert.equal(await rig.settled(), 'running 900');
    await rig.browser.ask({ action: 'speed', speed: '20 Hz' });
    assert.equal(await rig.settled(), 'running 600');
    await rig.browser.ask({ action: 'stop' });
    assert.equal(await rig.settled(), 'stopped 0');
    assert.deepEqual(
      rig.actions.map(({ action, drive, speed, ok }) => [action, drive, speed, ok]),
      [
        ['run', 'Conveyor', 900, true],
        ['speed', 'Conveyor', 600, true],
        ['stop', 'Conveyor', undefined, true],
      ],
    );
  });

  it('follows what a flow sets', async () => {
    const { flow, browser } = await PanelRig.start({ speed: 900 });
    await flow.command('control', -450);
    await flow.advance(1000);
    assert.deepEqual([browser.content.controls.setpoint, browser.content.controls.reverse], [450, true]);
  });

  it('refuses every command when read-only', async () => {
    const rig = await PanelRig.start({ readOnly: 'true' });
    await rig.flow.command('control', { command: 'run', speed: 300 });
    for (const action of ['run', 'speed', 'direction', 'jog', 'reset', 'stop'])
      assert.equal(await rig.browser.ask({ action, speed: '900', reverse: false }), 'readOnly');
    assert.equal(await rig.settled(), 'running 300');
  });

  it('refuses speeds outside its limits, in any unit, and never clamps them', async () => {
    const rig = await PanelRig.start({ minSpeedRpm: '300', maxSpeedRpm: 1000 });
    for (const speed of ['1001', '299', '-500', '50 Hz', '100 %', 1e99])
      for (const action of ['run', 'speed'])
        assert.equal(await rig.browser.ask({ action, speed, reverse: false }), 'outOfRange', speed);
    for (const speed of ['', '1,000', 'fast', null, undefined, [500], { value: 500 }])
      assert.equal(await rig.browser.run(speed), 'notASpeed');
    assert.equal(await rig.settled(), 'stopped 0');
    assert.equal(rig.actions[0].error.code, 'INVALID');
  });

  it("does not start at a flow's setpoint or a jog speed beyond its limit", async () => {
    const { flow, browser } = await PanelRig.start({ maxSpeedRpm: 500, jogSpeed: 600 });
    await flow.command('control', 1500);
    await browser.until(({ controls }) => controls.setpoint === 1500);
    assert.equal(await browser.run('1500'), 'outOfRange');
    assert.equal(await browser.ask(JOG), 'outOfRange');
  });

  it('ignores requests that are none of its own', async () => {
    const rig = await PanelRig.start();
    for (const request of [null, 'run', [], { action: 'simulate', event: 'trip' }, { action: 'constructor' }])
      rig.panel.receive(rig.browser.socket, request);
    assert.equal(await rig.settled(), 'stopped 0');
    assert.deepEqual(rig.actions, []);
  });

  it('refuses a late command, but never a late stop', async () => {
    const rig = await PanelRig.start();
    const { browser, flow } = rig;
    const old = browser.ticket;
    await flow.advance(1600);
    for (const ticket of [old, undefined, 5, browser.ticket.replace(/^\w+/, 'replaced')])
      assert.equal(await browser.ask({ action: 'run', speed: '900', reverse: false, ticket }), 'late');
    await browser.run('900');
    rig.panel.receive({}, { action: 'stop', ticket: old });
    assert.equal(await rig.settled(), 'stopped 0');
  });

  it('only stops when a setting is wrong, and names the setting', async () => {
    const rig = await PanelRig.start({ maxSpeedRpm: '1,000' });
    assert.match(rig.browser.content.problem, /"Highest speed" is "1,000"/);
    assert.equal(await rig.browser.run('900'), 'CONFIG');
    await rig.flow.command('control', { command: 'run', speed: 300 });
    await rig.browser.ask({ action: 'stop' });
    assert.equal(await rig.settled(), 'stopped 0');
  });

  it('shows a trip, refuses Run, and stays stopped after Reset', async () => {
    const rig = await PanelRig.start();
    await rig.browser.run('900');
    await rig.simulate('trip');
    await rig.browser.until(({ drive }) => drive.alarms[0]?.mnemonic === 'OC3');
    assert.equal(await rig.browser.run('900'), 'FAULTED');
    assert.equal(await rig.browser.ask({ action: 'reset' }), 'done');
    assert.equal(await rig.settled(), 'stopped 0');
  });

  it('has no reading of an offline drive, and a gap in its trend', async () => {
    const rig = await PanelRig.start();
    await rig.browser.run('900');
    await rig.simulate('silence');
    await rig.browser.until(({ drive }) => drive.state === 'offline');
    assert.equal(await rig.browser.run('900'), 'OFFLINE');
    const [{ content, samples }] = (await rig.open()).frames;
    assert.deepEqual(Object.keys(content), ['drive']);
    assert.deepEqual(
      [content.drive.speed, content.drive.torque, content.drive.current],
      [undefined, undefined, undefined],
    );
    await rig.flow.advance(500);
    assert.deepEqual([samples[0], (await rig.open()).frames[0].samples.at(-1)], [[0, 0], null]);
  });

  it('sends five frames a second at most, however much is asked and changes', async () => {
    const { browser, flow } = await PanelRig.start();
    await browser.run('1500');
    const before = browser.frames.length;
    for (let step = 0; step < 200; step++) {
      browser.send({ action: 'watch', anew: true });
      browser.send({ action: 'speed', speed: String(1000 + step) });
      await flow.advance(10);
    }
    assert.equal(browser.frames.length - before, 10);
  });

  it('stops sending to a browser that has gone silent', async () => {
    const { browser, flow } = await PanelRig.start();
    browser.answers = false;
    await flow.advance(6000);
    const count = browser.frames.length;
    await flow.advance(2000);
    assert.deepEqual([browser.frames.length, browser.events.listenerCount('disconnecting')], [count, 0]);
  });

  describe('direction', () => {
    const REVERSE = { action: 'direction', reverse: true };

    it('changes at rest, also with a setpoint of zero, and not while running', async () => {
      const rig = await PanelRig.start();
      assert.equal(await rig.browser.ask(REVERSE), 'done');
      assert.equal(await rig.browser.run('600', false), 'directionChanged');
      await rig.browser.run('600', true);
      assert.equal(await rig.browser.ask({ action: 'direction', reverse: false }), 'stopFirst');
      assert.equal(await rig.settled(), 'running -600');
    });

    it('never starts forward on a Run that follows Reverse at once', async () => {
      const rig = await PanelRig.start({ speed: 600 });
      rig.browser.send(REVERSE);
      assert.equal(await rig.browser.run('600', false), 'directionChanged');
      assert.equal(await rig.settled(), 'stopped 0');
    });

    it('changes while running where that is allowed', async () => {
      const rig = await PanelRig.start({ reverse: 'always' });
      await rig.browser.run('300');
      await rig.browser.ask(REVERSE);
      assert.equal(await rig.settled(), 'running -300');
    });

    it('stays forward where reverse is off, even after a flow set it', async () => {
      const { browser, flow } = await PanelRig.start({ reverse: 'never' });
      assert.equal(await browser.ask(REVERSE), 'noReverse');
      await flow.command('control', -300);
      await browser.until(({ controls }) => controls.reverse);
      assert.equal(await browser.run('300', true), 'noReverse');
      assert.equal(await browser.ask({ action: 'jog', reverse: true }), 'noReverse');
    });
  });

  describe('jog', () => {
    async function jogging(nodes) {
      const rig = await PanelRig.start({ speed: 900, jogSpeed: 150 }, nodes);
      rig.browser.send(JOG);
      await rig.browser.hold(3000);
      assert.deepEqual([rig.browser.content.drive.speed, rig.browser.content.controls.jogging], [150, true]);
      return rig;
    }
    const logOf = (rig) => rig.actions.map(({ action, error }) => `${action} ${error?.code ?? 'ok'}`);
    const PATIENT = [BUS, { ...DEVICE, jogTimeoutMs: 5000 }];

    it('ends on release, is logged once, and leaves the setpoint alone', async () => {
      const rig = await jogging();
      rig.browser.send({ action: 'jog-end' });
      assert.equal(await rig.settled(), 'stopped 0');
      assert.deepEqual(logOf(rig), ['jog ok', 'jog-end ok']);
      assert.equal(rig.browser.content.controls.setpoint, 900);
    });

    it('ends when the socket closes, without waiting for the timeout', async () => {
      const rig = await jogging(PATIENT);
      rig.browser.events.emit('disconnecting');
      await rig.flow.advance(300);
      assert.notEqual((await rig.flow.command('control', 'status')).state, 'running');
    });

    it('is not started again by repeats that come after a gap', async () => {
      const rig = await jogging();
      await rig.flow.advance(600);
      await rig.browser.hold(3000);
      assert.equal(rig.browser.content.drive.state, 'stopped');
      assert.deepEqual(logOf(rig), ['jog ok', 'jog-end TIMEOUT']);
    });

    it('is neither kept up nor taken over by another browser, whose Stop ends it', async () => {
      const rig = await jogging(PATIENT);
      const other = await rig.open();
      assert.equal(await other.ask(JOG), 'jogHeld');
      assert.equal(await other.run('900'), 'jogHeld');
      await other.ask({ action: 'stop' });
      await rig.browser.hold(3000);
      assert.equal(other.content.drive.state, 'stopped');
    });

    it('stays ended after a trip and a reset under the finger', async () => {
      const rig = await jogging(PATIENT);
      await rig.simulate('trip');
      await rig.browser.hold(500);
      await rig.flow.command('control', 'reset');
      await rig.browser.hold(2000);
      assert.equal(rig.browser.content.drive.state, 'stopped');
    });

    it('leaves a running motor alone', async () => {
      const rig = await PanelRig.start();
      await rig.browser.run('600');
      assert.equal(await rig.browser.ask(JOG), 'alreadyRunning');
      rig.browser.send({ action: 'jog-end' });
      assert.equal(await rig.settled(), 'running 600');
    });
  });
});
