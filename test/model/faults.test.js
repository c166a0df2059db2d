const fc = require('fast-check');
const { DRIVES } = require('#test/each-drive');
const { play } = require('./play');
const { scenario } = require('./steps');

// For a long run: SCENARIOS=100000 SEED=7 npx mocha test/model/faults.test.js
const numRuns = Math.ceil(Number(process.env.SCENARIOS ?? 600) / DRIVES.length);
const seed = Number(process.env.SEED ?? 1);

describe('Random commands and faults', function () {
  this.timeout(0);

  for (const descriptor of DRIVES) {
    it(`${descriptor.title} keeps the motion rules in ${numRuns} scenarios`, () =>
      fc.assert(
        fc.asyncProperty(scenario, (each) => play(descriptor, each)),
        { seed, numRuns, includeErrorInReport: true },
      ));
  }
});
