// The engine alone is weighed: its 126 drives are simulated in another process, and Node-RED is in this one.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { delay } = require('#test/system/wait');
const { FarEnd } = require('./support/far-end');
const { count, median } = require('./support/figures');
const { Flow, devicesOf } = require('./support/flow');

const PROFILES = ['fuji-opc-cop2', 'mitsubishi-fr-a8nca', 'cia402'];
const DRIVES = 126;
const MOST_EXTRA_MB = 40;
const FLAT = 1.05;
const STEP_MS = 50;
const STEPS_FOR_EACH_FAULT = 10;
const FAULT_MS = 3000;
const SAMPLE_MS = 1000;
const FAULTS = ['trip', 'silence', 'power-cycle', 'slow'];
/** What a flow gets from a drive that is in trouble. */
const EXPECTED = ['OFFLINE', 'TIMEOUT', 'FAULTED', 'SUPERSEDED', 'REJECTED', 'BUSY'];

const mb = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

async function emptyProcessBytes() {
  const script = 'setTimeout(() => process.send(process.memoryUsage.rss(), () => process.exit()), 1000)';
  const child = spawn(process.execPath, ['-e', script], { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  return (await once(child, 'message'))[0];
}

function nodesFor({ id: device }) {
  return [
    { id: `${device}-control`, type: 'drive-control', device },
    { id: `${device}-sdo`, type: 'sdo', device, parameter: '0x6041' },
    { id: `${device}-in`, type: 'pdo-in', device, mode: 'cycle' },
    { id: `${device}-alarm`, type: 'alarm', device },
  ];
}

/** Every step runs one drive at a new speed and reads from it. Gives the engine's resident size over time. */
async function soak(flow, farEnd, minutes) {
  const tally = { faults: 0, answered: 0, refused: 0 };
  const ask = (id, msg) =>
    flow.ask(id, msg).then(
      () => tally.answered++,
      (error) => {
        assert.ok(EXPECTED.includes(error.code), error);
        tally.refused++;
      },
    );
  const disturb = async (address, fault) => {
    await farEnd.call('inject', address, fault);
    await delay(FAULT_MS);
    await farEnd.call('inject', address, 'resume');
    await delay(FAULT_MS);
    await ask(`drive-${address}-control`, { payload: 'reset' });
  };
  const samples = [];
  const sampler = setInterval(async () => samples.push((await flow.health()).engine), SAMPLE_MS);
  const endMs = performance.now() + minutes * 60_000;
  for (let step = 0; performance.now() < endMs; step++) {
    const drive = `drive-${1 + (step % DRIVES)}`;
    void ask(`${drive}-control`, { payload: { command: 'run', speed: 300 + ((step * 7) % 600) } });
    void ask(`${drive}-sdo`, {});
    if (step % STEPS_FOR_EACH_FAULT === 0) {
      const fault = tally.faults++;
      // 37 has no factor in common with 126, and the shift in each lap gives every drive every fault.
      void disturb(1 + ((fault * 37) % DRIVES), FAULTS[(fault + Math.floor(fault / DRIVES)) % FAULTS.length]);
    }
    await delay(STEP_MS);
  }
  clearInterval(sampler);
  const running = await farEnd.call('countRunning');
  await delay(2 * FAULT_MS);
  assert.equal(new Set(samples.map(({ pid }) => pid)).size, 1, 'one engine served the whole soak');
  assert.ok(tally.answered > tally.refused, 'most messages succeed');
  assert.ok(running > DRIVES / 2, `most drives run at the end, not ${running}`);
  return { sizes: samples.map(({ memoryBytes }) => memoryBytes), ...tally };
}

exports.measure = async ({ soakMinutes }) => {
  const empty = await emptyProcessBytes();
  const devices = devicesOf(Array.from({ length: DRIVES }, (_, place) => PROFILES[place % PROFILES.length]));
  const farEnd = await FarEnd.start('canopen', devices);
  const flow = await Flow.start(farEnd.bus, devices, devices.flatMap(nodesFor));
  const { sizes, faults, answered, refused } = await soak(flow, farEnd, soakMinutes);
  await flow.stop();
  await farEnd.stop();

  const peak = Math.max(...sizes);
  const quarters = [0, 1, 2, 3].map((place) =>
    median(sizes.slice((place * sizes.length) / 4, ((place + 1) * sizes.length) / 4)),
  );
  console.error(`Quarters: ${quarters.map(mb).join(', ')}. Messages: ${answered} done, ${refused} refused.`);
  // The first quarter is left out, because code is still being compiled then.
  const [, early, , late] = quarters;
  return [
    {
      measure: `Engine memory with ${DRIVES} drives, highest in the soak`,
      ours: `${mb(peak)}, which is ${mb(peak - empty)} more`,
      reference: `an empty Node process: ${mb(empty)}`,
      ratio: peak / empty,
      target: `at most ${MOST_EXTRA_MB} MB more`,
      met: peak - empty <= MOST_EXTRA_MB * 1e6,
    },
    {
      measure: `Engine memory over a ${soakMinutes}-minute soak with ${count(faults)} faults`,
      ours: `last quarter: ${mb(late)}`,
      reference: `second quarter: ${mb(early)}`,
      ratio: late / early,
      target: `flat: at most ${FLAT}`,
      met: late / early <= FLAT,
    },
  ];
};
