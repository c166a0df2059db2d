/* global document */
const assert = require('node:assert/strict');
const { NodeRedProcess, eventually } = require('#test/node-red-process');
const { Editor, launchBrowser, screenshot } = require('#test/system/browser');
const { BASE, openDashboard, pageOf, simulatedDrives, startNetwork } = require('#test/system/dashboard');

const MARKUP = '<img src=x onerror=alert(1)>{{1+1}}';
const FLOW = [
  BASE,
  ...simulatedDrives([
    { id: 'conveyor', name: 'Conveyor' },
    { id: 'odd', name: MARKUP },
  ]),
  ...pageOf('line', [
    { id: 'panel', device: 'conveyor', speed: 600, jogSpeed: 150, maxSpeedRpm: 1200 },
    { id: 'viewer', name: 'Office', device: 'conveyor', readOnly: true },
    { id: 'careful', name: 'Careful', device: 'odd', speed: 300, confirmRun: true },
    { id: 'overview', view: 'overview', bus: 'bus' },
    { id: 'alarms', view: 'alarms', bus: 'bus' },
  ]),
];

describe('drive-panel in Chromium', () => {
  let nodeRed, browser, network, page, panel;
  const status = () => nodeRed.command('control', 'status');
  const untilDrive = (state) =>
    eventually(async () => (await status()).state === state, `the drive is ${state}`);
  const actions = (id = 'panel') => nodeRed.sentBy(id).map(({ payload }) => payload);
  const open = (options) => openDashboard(browser, `${nodeRed.url}/dashboard/line`, options);

  before(async () => {
    [nodeRed, browser] = await Promise.all([
      NodeRedProcess.start(FLOW, { dashboard: true }),
      launchBrowser(),
    ]);
    network = await startNetwork(nodeRed.port);
  });
  beforeEach(async () => {
    if (!page || page.isClosed()) page = await openDashboard(browser, `${network.url}/dashboard/line`);
    panel = page.panel('Conveyor');
    await panel.shows('state', /Stopped/);
    nodeRed.messages.length = 0;
  });
  afterEach(async () => {
    network.resume();
    await nodeRed.command('control', 'stop');
    await nodeRed.command('control', 'reset');
    assert.deepEqual(page.errors, []);
  });
  after(async () => {
    await browser?.close();
    network?.close();
    await nodeRed?.stop();
  });

  it('runs, changes speed, jogs, trips, resets and stops, with a second browser in step', async () => {
    const second = await open();
    const other = second.panel('Conveyor');
    await panel.press('Run', 'state', /Running/);
    await other.shows('speed', /^600$/);
    await other.type('900', 'target', /^900$/);
    await panel.shows('speed', /^900$/);
    await eventually(async () => (await panel.field.inputValue()) === '900');
    await panel.insist(() => panel.slider.press('End'), 'target', /^1200$/);
    await other.shows('speed', /^1200$/);
    await other.type('1201', 'notice', /outside the limits. Enter 0 to 1200 rpm/);
    assert.equal((await status()).targetSpeed, 1200);

    await nodeRed.command('control', { command: 'simulate', event: 'trip' });
    await other.shows('banner', /overcurrent.*OC3/i);
    await page.panel('Alarms').shows('active', /Conveyor\s+Fault\s+overcurrent/i);
    await panel.press('Run', 'notice', /has a fault/);
    await panel.press('Reset', 'state', /Stopped/);
    await second.panel('Alarms').shows('history', /OC3.*cleared/s);

    await panel.press('Reverse', 'target', /^−1200$/);
    await panel.holdJog();
    await other.shows('speed', /^−150$/);
    await page.mouse.up();
    await other.shows('state', /Stopped/);
    await other.press('Forward', 'target', /^1200$/);
    await other.type('300', 'target', /^300$/);
    await other.press('Run', 'state', /Running/);
    await page.panel('Drives').shows('drive', /Conveyor\s+300 rpm[^]{1,12}Running/);
    await panel.button('Stop').click();
    await other.shows('state', /Stopped/);
    const done = new Set(actions().flatMap(({ ok, action }) => (ok ? [action] : [])));
    assert.deepEqual([...done], ['run', 'speed', 'reset', 'direction', 'jog', 'jog-end', 'stop']);
    assert.ok(nodeRed.sentBy('panel')[0]._client.socketId);
    await second.close();
  });

  it('stops the motor when the page closes in mid-jog', async () => {
    await panel.holdJog();
    await page.close();
    await untilDrive('stopped');
    await nodeRed.untilMessage('panel', ({ payload }) => payload.action === 'jog-end' && payload.ok);
  });

  it('ends a jog when the network stalls, and does not resume it under the same finger', async () => {
    await panel.holdJog();
    network.stall();
    await untilDrive('stopped');
    nodeRed.messages.length = 0;
    network.resume();
    await panel.shows('state', /Stopped/);
    assert.deepEqual(
      nodeRed.sentBy('control', 1).filter(({ payload }) => payload.state === 'running'),
      [],
    );
    await page.mouse.up();
  });

  it('shows no old value while cut off, and never carries out a click from that time', async () => {
    await panel.root.locator('.dp-run:enabled').waitFor();
    network.stall();
    await panel.button('Run').dispatchEvent('click');
    await panel.shows('state', /No connection/);
    for (const title of ['Conveyor', 'Drives']) {
      await page.panel(title).shows('banner', /may still be running/);
      assert.doesNotMatch(await page.panel(title).root.innerText(), /\d/);
    }
    assert.deepEqual(
      [await panel.button('Run').isEnabled(), await panel.button('Stop').isEnabled()],
      [false, true],
    );
    network.resume();
    await panel.shows('state', /Stopped/);
    assert.deepEqual(
      actions().filter(({ ok }) => ok),
      [],
    );
  });

  it('says that a Stop did not get through, and comes back after a broken connection', async () => {
    await panel.press('Run', 'state', /Running/);
    network.stall();
    network.cut();
    await panel.shows('state', /No connection/);
    await panel.press('Stop', 'notice', /Stop is not confirmed/);
    network.resume();
    await panel.shows('state', /Running/);
  });

  it('lets no hand-made socket message past read-only mode or the speed limit', async () => {
    await page.panel('Office').shows('state', /Stopped/);
    assert.equal(await page.panel('Office').root.locator('button, input').count(), 0);
    const forge = (id, speed) =>
      page.evaluate(
        async ([panelId, rpm]) => {
          const socket = document.querySelector('#app').__vue_app__._context.provides.$socket;
          const { ticket } = await new Promise((resolve) => socket.once(`drive-panel:${panelId}`, resolve));
          const order = { action: 'run', speed: rpm, reverse: false, ticket, readOnly: false, maxRpm: 9999 };
          for (const event of ['widget-send', 'widget-action', 'widget-change'])
            socket.emit(event, panelId, { ...order, payload: 'forged' });
        },
        [id, speed],
      );
    const refusal = (id, speed, pattern) =>
      eventually(async () => {
        await forge(id, speed);
        return actions(id).some(({ error }) => pattern.test(error?.message));
      });
    await refusal('viewer', '600', /read-only/);
    await refusal('panel', '1500', /outside the panel's limits/);
    assert.equal((await status()).state, 'stopped');
    assert.ok([...actions('viewer'), ...actions()].every(({ ok }) => ok === false));
    // The same message does start the motor where it is allowed to.
    await eventually(() => forge('panel', '600').then(() => actions().some(({ ok }) => ok)));
  });

  it('asks before Run where set to, works by keyboard, and shows names as text', async () => {
    const careful = page.panel('Careful');
    await careful.insist(
      () => careful.button('Run').press('Enter'),
      'question',
      /Start Careful at 300 rpm, forward/,
    );
    await page.keyboard.press('Enter');
    assert.equal(await careful.button('Confirm').count(), 0);
    assert.deepEqual(actions('careful'), []);
    const confirm = async () => {
      await careful.button('Run').press('Enter');
      for (const key of ['Shift+Tab', 'Enter']) await page.keyboard.press(key);
    };
    await careful.insist(confirm, 'state', /Running/);
    await careful.button('Stop').press('Space');
    await careful.shows('state', /Stopped/);
    const hold = async () => {
      await page.keyboard.up('Space');
      await careful.button('Hold to jog').focus();
      await page.keyboard.down('Space');
    };
    await careful.insist(hold, 'state', /Jogging/);
    await page.keyboard.up('Space');
    await careful.shows('state', /Stopped/);
    assert.ok((await page.panel('Drives').root.innerText()).includes(MARKUP));
  });

  it('speaks Japanese to a Japanese phone, and jogs under a finger until it slides off', async () => {
    const phone = await open({ locale: 'ja-JP', hasTouch: true, viewport: { width: 360, height: 740 } });
    const touched = phone.panel('Conveyor');
    await touched.shows('state', /停止中/);
    const input = await phone.context().newCDPSession(phone);
    const touch = (type, ...touchPoints) => input.send('Input.dispatchTouchEvent', { type, touchPoints });
    const { x, y } = await touched.button('押して寸動').boundingBox();
    let down = false;
    const press = async () => {
      if (down) await touch('touchEnd');
      down = true;
      await touch('touchStart', { x: x + 20, y: y + 20 });
    };
    await touched.insist(press, 'state', /寸動中/);
    await touch('touchMove', { x: x + 20, y: y - 150 });
    await touched.shows('state', /停止中/);
    await phone.close();
  });

  it('keeps working on an open page after deploys, and stops its drive when deleted', async () => {
    await nodeRed.deploy(FLOW);
    await panel.press('Run', 'state', /Running/);
    await nodeRed.deploy(
      FLOW.map((node) => (node.id === 'panel' ? { ...node, maxSpeedRpm: 700 } : node)),
      'nodes',
    );
    await panel.type('800', 'notice', /0 to 700 rpm/);
    assert.equal((await status()).state, 'running');
    await nodeRed.deploy(
      FLOW.filter(({ id }) => id !== 'panel'),
      'nodes',
    );
    await untilDrive('stopped');
    await nodeRed.deploy(FLOW, 'nodes');
  });

  it('is set up in its dialog', async () => {
    await page.close();
    const editor = await Editor.open(browser, nodeRed);
    await editor.edit('panel');
    await screenshot(editor.page, 'panel-dialog');
    await editor.save();
    await editor.edit('careful');
    await editor.choose('view', 'overview');
    await editor.choose('scope', 'bus');
    await editor.choose('bus', 'bus');
    await editor.choose('group', 'panel-group');
    await editor.save();
    const saved = Object.fromEntries((await editor.flow()).map((node) => [node.id, node]));
    const { view, device, bus, group } = saved.careful;
    assert.deepEqual([view, device, bus, group], ['overview', '', 'bus', 'panel-group']);
    assert.deepEqual([saved.panel.group, saved.panel.maxSpeedRpm], ['panel-group', 1200]);
    await editor.deploy();
    await nodeRed.untilStatus('careful', /online/);
    await untilDrive('stopped');
    await editor.close();
  });
});
