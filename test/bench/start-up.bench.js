// From starting the process to "Started flows", with the editor, the core nodes and an empty flow. The two take turns.
const assert = require('node:assert/strict');
const { NodeRedProcess } = require('#test/node-red-process');
const { atMost, median, ms } = require('./support/figures');
const { PACKAGE, userFolder, WITHOUT_DASHBOARD } = require('./support/flow');

const ROUNDS = 15;

async function startMs({ userDir, modules }) {
  const beganMs = performance.now();
  const nodeRed = new NodeRedProcess([], { userDir, settings: { externalModules: WITHOUT_DASHBOARD } });
  await new Promise((resolve, reject) => {
    nodeRed.child.on('message', ({ kind }) => kind === 'started' && resolve());
    nodeRed.exited.then(() => reject(new Error(`Node-RED ended:\n${nodeRed.log}`)));
  });
  const tookMs = performance.now() - beganMs;
  const sets = await (
    await fetch(`${nodeRed.url}/nodes`, { headers: { accept: 'application/json' } })
  ).json();
  await nodeRed.stop();
  assert.deepEqual(new Set(sets.map((set) => set.err ?? set.module)), new Set(modules));
  return tookMs;
}

exports.measure = async () => {
  const sides = [
    { userDir: userFolder({ withPackage: true }), modules: ['node-red', PACKAGE], times: [] },
    { userDir: userFolder({ withPackage: false }), modules: ['node-red'], times: [] },
  ];
  // The first start fills the user folder and the file cache.
  for (const side of sides) await startMs(side);
  for (let round = 0; round < ROUNDS; round++) {
    for (const side of sides) side.times.push(await startMs(side));
  }
  const [own, bare] = sides.map(({ times }) => median(times));
  return [
    {
      measure: "Node-RED's start with the package",
      ours: ms(own),
      reference: `without it: ${ms(bare)}`,
      ...atMost(1.1, own / bare),
    },
  ];
};
