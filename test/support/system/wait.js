const { setTimeout: delay } = require('node:timers/promises');

const PATIENCE_MS = Number(process.env.DRIVES_TEST_PATIENCE_MS ?? 60000);

/**
 * Polls real processes, which cannot run on virtual time. Gives the condition's first truthy value.
 * `what` names the wait in the error: a text, or a function that gives one.
 */
async function eventually(condition, what = String(condition), limitMs = PATIENCE_MS) {
  const deadline = performance.now() + limitMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (performance.now() > deadline) {
      throw new Error(`Not true within ${limitMs} ms: ${typeof what === 'function' ? what() : what}`);
    }
    await delay(20);
  }
}

module.exports = { delay, eventually };
