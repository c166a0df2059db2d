// 126 drives each report every 10 ms, which fills 1 Mbit/s. Every frame goes through its drive's profile to a pdo-in.
const assert = require('node:assert/strict');
const { delay } = require('#test/system/wait');
const { FarEnd } = require('./support/far-end');
const { atMost, count } = require('./support/figures');
const { Flow, devicesOf } = require('./support/flow');

const DRIVES = 126;
const PER_SECOND = 12_600;
const SECONDS = Number(process.env.DRIVES_BENCH_FLOOD_SECONDS ?? 60);
const SETTLE_MS = 2000;

exports.measure = async () => {
  const devices = devicesOf(Array(DRIVES).fill('fuji-opc-cop2'));
  const farEnd = await FarEnd.start('canopen', devices);
  const nodes = devices.map(({ id }) => ({ id: `${id}-in`, type: 'pdo-in', device: id, mode: 'cycle' }));
  const flow = await Flow.start(farEnd.bus, devices, nodes);
  const heard = nodes.map(({ id }) => {
    const speeds = [];
    // The motors stand still, so only the flood has a speed.
    flow.listen(
      id,
      ({ payload }) => payload.vlVelocityActualValue && speeds.push(payload.vlVelocityActualValue),
    );
    return speeds;
  });
  await delay(SETTLE_MS);

  const before = (await flow.health()).engine;
  const { sent, tookMs, speeds: lap } = await farEnd.call('flood', PER_SECOND, SECONDS);
  const after = (await flow.health()).engine;
  await delay(SETTLE_MS);
  await flow.stop();
  await farEnd.stop();

  assert.equal(after.pid, before.pid, 'one engine took the whole flood');
  assert.ok(tookMs < SECONDS * 1010, `the sender fell behind, and took ${tookMs} ms`);
  const received = heard.flat().length;
  const inOrder = heard.every((speeds) => speeds.every((speed, place) => speed === 1 + (place % lap)));
  const share = (after.cpuMs - before.cpuMs) / tookMs;
  return [
    {
      measure: `A full 1 Mbit/s bus into pdo-in for ${SECONDS} s: PDOs delivered`,
      ours: `${count(received)}, ${inOrder ? 'in order' : 'with gaps or out of order'}`,
      reference: `sent: ${count(sent)}`,
      ratio: received / sent,
      target: 'none lost',
      met: received === sent && inOrder,
    },
    {
      measure: `A full 1 Mbit/s bus into pdo-in for ${SECONDS} s: the engine's CPU time`,
      ours: `${((after.cpuMs - before.cpuMs) / 1000).toFixed(1)} s`,
      reference: `one core: ${(tookMs / 1000).toFixed(1)} s`,
      ...atMost(0.25, share),
    },
  ];
};
