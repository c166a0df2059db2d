const { setTimeout: delay } = require('node:timers/promises');

/** Polls in real time until `probe` gives something true, and gives that. */
async function eventually(probe, limitMs = 30000) {
  const deadline = performance.now() + limitMs;
  for (;;) {
    const result = await probe();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Not true within ${limitMs} ms: ${probe}`);
    await delay(25);
  }
}

module.exports = { delay, eventually };
