// Leaves a picture of every state in test-output/, and checks what can be measured in them.
/* global document, window */
const assert = require('node:assert/strict');
const { NodeRedProcess } = require('#test/node-red-process');
const { launchBrowser, screenshot } = require('#test/system/browser');
const { BASE, openDashboard, pageOf, simulatedDrives, startNetwork } = require('#test/system/dashboard');

const DEVICES = [
  { id: 'running', name: 'Infeed' },
  { id: 'stopped', name: 'Outfeed belt to palletiser 2 (north hall)' },
  { id: 'tripped', name: 'Mixer', profile: 'mitsubishi-fr-a8nca' },
  { id: 'warned', name: 'Shuttle', profile: 'sumitomo-smartris' },
  { id: 'safe', name: 'Saw', profile: 'sumitomo-smartris' },
  { id: 'lost', name: 'Dryer fan' },
  { id: 'slowing', name: 'Centrifuge' },
];
const panelsOf = (page) => [
  ...DEVICES.map(({ id }) => ({ id: `${page}-${id}`, device: id, speed: 900, confirmRun: id === 'stopped' })),
  { id: `${page}-viewer`, name: 'Infeed (office)', device: 'running', readOnly: true },
  { id: `${page}-wrong`, name: 'Set up wrongly', device: 'stopped', maxSpeedRpm: 'fast' },
  { id: `${page}-overview`, view: 'overview', bus: 'bus' },
  { id: `${page}-alarms`, view: 'alarms' },
];
const SCREENS = [
  ['desktop-light', 'light', 1440, 900, 'en-US'],
  ['desktop-dark', 'dark', 1440, 900, 'ja-JP'],
  ['phone-light', 'light', 360, 740, 'ja-JP'],
  ['phone-dark', 'dark', 360, 740, 'en-US'],
  ['7-inch', 'wide', 800, 480, 'en-US'],
];

function measure() {
  const all = (selector) => [...document.querySelectorAll(`.drive-panel ${selector}`)];
  const box = (element) => element.getBoundingClientRect();
  const top = (element) => box(element).top - box(element.closest('.drive-panel')).top;
  const names = (elements) => elements.map(({ outerHTML }) => outerHTML.slice(0, 100));
  return {
    small: names(
      all(':is(button, input)').filter((each) => Math.min(box(each).width, box(each).height) < 55.5),
    ),
    spilling: names(all('*').filter((each) => box(each).right > box(each.closest('.drive-panel')).right + 1)),
    stopPlaces: [...new Set(all('.dp-stop').map((stop) => Math.round(top(stop))))],
    stopInSight: box(all('.dp-stop')[0]).bottom + window.scrollY < window.innerHeight,
  };
}

describe("drive-panel's looks", () => {
  let nodeRed, browser, network;

  before(async () => {
    const pages = [
      ...pageOf('light', panelsOf('light')),
      ...pageOf('dark', panelsOf('dark'), { theme: 'dark' }),
      ...pageOf('wide', panelsOf('wide'), { width: 6 }),
    ];
    const flow = [BASE, ...simulatedDrives(DEVICES), ...pages];
    [nodeRed, browser] = await Promise.all([
      NodeRedProcess.start(flow, { dashboard: true }),
      launchBrowser(),
    ]);
    network = await startNetwork(nodeRed.port);
    for (const { id } of DEVICES) await nodeRed.untilStatus(`light-${id}`, /stopped/);
    const tell = (device, payload) => nodeRed.ask('control', { device, payload });
    const simulate = (device, event, code) => tell(device, { command: 'simulate', event, code });
    await simulate('running', 'trip');
    await nodeRed.untilStatus('light-running', /OC3/);
    await tell('running', 'reset');
    await simulate('lost', 'silence');
    await tell('running', { command: 'run', speed: 1200 });
    await tell('warned', { command: 'run', speed: -3000 });
    await tell('slowing', { command: 'run', speed: 1500, accel: 1, decel: 3000, wait: true });
    await tell('slowing', 'stop');
    await simulate('tripped', 'trip');
    await simulate('warned', 'trip', 0x2351);
    await simulate('safe', 'sto');
    await nodeRed.untilStatus('light-safe', /safe torque off/);
  });
  after(async () => {
    await browser?.close();
    network?.close();
    await nodeRed?.stop();
  });

  for (const [name, path, width, height, locale] of SCREENS) {
    it(`fits every state on ${name}, with large controls and Stop in one place`, async () => {
      const page = await openDashboard(browser, `${network.url}/dashboard/${path}`, {
        viewport: { width, height },
        locale,
      });
      const check = async (picture) => {
        const { stopPlaces, ...rest } = await page.evaluate(measure);
        await screenshot(page.locator('.nrdb-ui-page'), picture);
        assert.deepEqual(rest, { small: [], spilling: [], stopInSight: true });
        assert.equal(stopPlaces.length, 1, `Stop is at ${stopPlaces}`);
      };
      for (const state of ['running', 'stopped', 'stopping', 'fault', 'safe-off', 'offline'])
        await page.locator(`[data-view=faceplate] [data-state=${state}]`).first().waitFor();
      const mixer = page.panel('Mixer');
      await mixer.insist(() => mixer.root.locator('.dp-run').click(), 'notice', /./);
      await page.panel(DEVICES[1].name).root.locator('.dp-run').click();
      await check(`panel-${name}`);
      network.stall();
      await page.locator('[data-view=alarms] [data-state=disconnected]').waitFor();
      await check(`panel-${name}-disconnected`).finally(network.resume);
      await page.close();
      assert.deepEqual(page.errors, []);
    });
  }
});
