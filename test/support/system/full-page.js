const { NodeRedProcess, eventually } = require('../node-red-process');
const { launchBrowser } = require('./browser');
const { BASE, openDashboard, pageOf, simulatedDrives } = require('./dashboard');

const DEVICES = Array.from({ length: 20 }, (_, place) => ({
  id: `drive-${place + 1}`,
  name: `Drive ${place + 1}`,
}));
const PANELS = [
  ...DEVICES.map(({ id }) => ({ id: `panel-${id}`, device: id })),
  { id: 'overview', view: 'overview' },
  { id: 'alarms', view: 'alarms' },
];

/** Runs `use` on a page of 20 faceplates, an overview and an alarm list, while every drive is on a long ramp. */
async function withFullPage(use) {
  const flow = [BASE, ...simulatedDrives(DEVICES), ...pageOf('line', PANELS)];
  const nodeRed = await NodeRedProcess.start(flow, { dashboard: true });
  let browser;
  try {
    browser = await launchBrowser();
    const page = await openDashboard(browser, `${nodeRed.url}/dashboard/line`);
    for (const { id } of DEVICES) {
      await nodeRed.untilStatus(`panel-${id}`, /stopped/);
      await nodeRed.ask('control', { device: id, payload: { command: 'run', speed: 1800, accel: 180 } });
    }
    const running = page.locator('[data-view=faceplate] [data-state=running]');
    await eventually(async () => (await running.count()) === DEVICES.length, 'all drives show as running');
    return await use(page, nodeRed);
  } finally {
    await browser?.close();
    await nodeRed.stop();
  }
}

module.exports = { withFullPage };
