const { ExampleFlow, readExample } = require('#test/example-flow');

/** The checks of one file in examples/. `start` runs it on virtual time, or a changed copy of its nodes. */
function describeExample(name, checks) {
  describe(`the example "${name}"`, () => {
    const nodes = readExample(name);
    afterEach(ExampleFlow.stop);
    checks((changed = nodes) => ExampleFlow.start(changed), nodes);
  });
}

module.exports = { describeExample };
