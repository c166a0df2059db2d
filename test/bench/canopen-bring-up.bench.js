// Real time, with the simulated drives in the same process. The wire has no bit rate, so this measures the master.
const { systemClock } = require('#lib/core/clock');
const { Bus } = require('#lib/engine/bus');

const ROUNDS = 5;
const ANSWER_MS = 10;
const TARGET = 3;
const LIMIT_MS = 60000;

async function bringUpMs(count) {
  const online = new Set();
  let finish;
  const finished = new Promise((resolve, reject) => {
    finish = resolve;
    setTimeout(() => reject(new Error(`${online.size} of ${count} came online`)), LIMIT_MS).unref();
  });
  const settings = { protocol: 'canopen', transport: 'simulator', bitrate: 1000000 };
  const bus = await Bus.open(settings, systemClock, (_, { event, address }) => {
    if (event === 'online' && online.add(address).size === count) finish();
  });
  await bus.subscribe(1, { topic: 'link' });
  const startMs = performance.now();
  for (let address = 1; address <= count; address++) {
    await bus.addDevice(`drive-${address}`, { settings: { address, profile: 'fuji-opc-cop2' } });
    bus.simulated.inject(address, 'slow', ANSWER_MS);
  }
  await finished;
  const tookMs = performance.now() - startMs;
  await bus.close();
  return tookMs;
}

exports.measure = async () => {
  const times = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    times[0].push(await bringUpMs(126));
    times[1].push(await bringUpMs(1));
  }
  const [all, one] = times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
  return [
    {
      measure: `Bringing up 126 drives that each answer in ${ANSWER_MS} ms`,
      ours: `${Math.round(all)} ms`,
      reference: `one drive: ${Math.round(one)} ms`,
      ratio: all / one,
      target: `at most ${TARGET}`,
      met: all / one <= TARGET,
    },
  ];
};
