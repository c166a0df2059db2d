// Node-RED spins, as a heavy Function node does, while eight drives run and report. The far end times the heartbeat.
const assert = require('node:assert/strict');
const { delay } = require('#test/system/wait');
const { FarEnd } = require('./support/far-end');
const { atMost, ms } = require('./support/figures');
const { Flow, devicesOf } = require('./support/flow');

const DRIVES = 8;
const BLOCKS = 5;
const BLOCK_MS = 2000;
const BETWEEN_MS = 500;
const PERIOD_MS = 100;
const MASTER_HEARTBEAT = 0x77f;

function spin(durationMs) {
  const endMs = performance.now() + durationMs;
  while (performance.now() < endMs);
}

exports.measure = async () => {
  const devices = devicesOf(Array(DRIVES).fill('fuji-opc-cop2'));
  const farEnd = await FarEnd.start('canopen', devices);
  const nodes = devices.flatMap(({ id: device }) => [
    { id: `${device}-control`, type: 'drive-control', device },
    { id: `${device}-in`, type: 'pdo-in', device, mode: 'cycle' },
  ]);
  const flow = await Flow.start({ ...farEnd.bus, options: { heartbeatMs: PERIOD_MS } }, devices, nodes);
  for (const { id } of devices) await flow.ask(`${id}-control`, { payload: { command: 'run', speed: 900 } });

  await farEnd.call('takeFrames');
  for (let block = 0; block < BLOCKS; block++) {
    await delay(BETWEEN_MS);
    spin(BLOCK_MS);
  }
  await delay(BETWEEN_MS);
  const beats = (await farEnd.call('takeFrames')).filter(({ id }) => id === MASTER_HEARTBEAT);
  assert.equal(await farEnd.call('countRunning'), DRIVES, 'every drive runs on');
  await flow.stop();
  await farEnd.stop();

  assert.ok(
    beats.at(-1).atMs - beats[0].atMs > BLOCKS * (BLOCK_MS + BETWEEN_MS),
    'the record spans the blocks',
  );
  const longest = Math.max(...beats.slice(1).map(({ atMs }, place) => atMs - beats[place].atMs));
  return [
    {
      measure: `Longest heartbeat gap while Node-RED is blocked for ${BLOCK_MS / 1000} s`,
      ours: ms(longest),
      reference: `the period: ${PERIOD_MS} ms`,
      ...atMost(1.2, longest / PERIOD_MS),
    },
  ];
};
