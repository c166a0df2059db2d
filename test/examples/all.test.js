const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { ExampleFlow, exampleNames, readExample } = require('#test/example-flow');
const demo = require('../../demo/flows.json');

const OUR_TYPES = Object.keys(require('../../package.json')['node-red'].nodes);
const examples = exampleNames().map((name) => ({ name, nodes: readExample(name) }));
const repeats = (values) => values.filter((value, place) => values.indexOf(value) !== place);

function sources(folder, pattern) {
  const files = fs.readdirSync(folder).filter((file) => pattern.test(file));
  return files.map((file) => fs.readFileSync(path.join(folder, file), 'utf8')).join('\n');
}

describe('the examples', () => {
  afterEach(ExampleFlow.stop);

  it('each have a check of what they do, a note and a line in the docs', () => {
    const virtual = sources(__dirname, /\.test\.js$/);
    const system = sources(path.join(__dirname, '..', 'system'), /^example-.*\.test\.js$/);
    const docs = sources(path.join(__dirname, '..', '..', 'docs'), /^examples\.md$/);
    for (const { name, nodes } of examples) {
      const checked =
        virtual.includes(`describeExample('${name}'`) || system.includes(`readExample('${name}')`);
      assert.ok(checked, `"${name}" has no check in test/examples or test/system/example-*`);
      assert.ok(
        nodes.some(({ type, info }) => type === 'comment' && info),
        `"${name}" has no note`,
      );
      assert.ok(docs.includes(`| ${name} `), `"${name}" is not in docs/examples.md`);
    }
  });

  it('show every node, on simulated buses that go with their tab', () => {
    const nodes = examples.flatMap((example) => example.nodes);
    const missing = OUR_TYPES.filter((type) => !nodes.some((node) => node.type === type));
    assert.deepEqual(missing, []);
    for (const node of nodes.filter(({ type }) => OUR_TYPES.includes(type))) {
      assert.ok(node.z, `${node.id} is on a tab`);
      if (node.type === 'drive-bus') assert.equal(node.transport, 'simulator');
    }
  });

  it('share no id and no device name with each other or with the demo', () => {
    const nodes = [...demo, ...examples.flatMap((example) => example.nodes)];
    assert.deepEqual(repeats(nodes.map(({ id }) => id)), []);
    assert.deepEqual(
      repeats(nodes.flatMap(({ type, name }) => (type === 'drive-device' ? [name.toLowerCase()] : []))),
      [],
    );
  });

  it('run side by side, and a deploy starts nothing, stores nothing and shows no error', async function () {
    this.timeout(120000);
    // Those that need a broker or the dashboard join the others in test/system/example-import.test.js.
    const alone = examples.filter(({ nodes }) => !nodes.some(({ type }) => /^(mqtt|ui-)/.test(type)));
    const nodes = alone.flatMap((example) => example.nodes);
    const flow = await ExampleFlow.start(nodes);
    await flow.advance(2500);
    for (const { name } of nodes.filter(({ type }) => type === 'drive-device')) {
      const { starts, lastingChanges } = flow.drive(name).inspect();
      assert.deepEqual({ starts, lastingChanges }, { starts: 0, lastingChanges: 0 }, name);
    }
    assert.deepEqual(flow.caught(), []);
    assert.deepEqual([...flow.logged('error'), ...flow.logged('warn')], []);
  });
});
