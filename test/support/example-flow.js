const assert = require('node:assert/strict');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: delay } = require('node:timers/promises');
const vm = require('node:vm');
const helper = require('node-red-node-test-helper');
const { engines } = require('#nodes/runtime/engines');
const { VirtualEngine } = require('#test/virtual-engine');
const { VirtualFlow } = require('#test/virtual-flow');

const root = path.join(__dirname, '..', '..');
const FOLDER = path.join(root, 'examples');
const OUR_NODES = Object.values(require('../../package.json')['node-red'].nodes);
const CORE_NODES = [
  ...['20-inject', '24-complete', '25-catch', '25-status', '90-comment'].map((name) => `common/${name}`),
  ...['10-function', '10-switch', '15-change', '80-template', '89-delay', '89-trigger', 'rbe'].map(
    (name) => `function/${name}`,
  ),
  'parsers/70-JSON',
  'sequence/17-split',
  'storage/10-file',
];

const exampleNames = () => fs.readdirSync(FOLDER).map((file) => path.basename(file, '.json'));
const readExample = (name) => JSON.parse(fs.readFileSync(path.join(FOLDER, `${name}.json`), 'utf8'));

/** The one node with this name, and of this type if one is given. */
function named(nodes, name, type) {
  const found = nodes.filter((node) => node.name === name && (!type || node.type === type));
  assert.equal(found.length, 1, `the example has one ${type ?? 'node'} named "${name}"`);
  return found[0];
}

/** One of Node-RED's own node modules, with its timers on `clock`. */
function coreNode(name, clock) {
  const filename = createRequire(require.resolve('node-red')).resolve(`@node-red/nodes/core/${name}.js`);
  const cancel = (timer) => timer?.cancel?.();
  const scope = {
    module: {},
    require: createRequire(filename),
    setTimeout: (action, delayMs) => clock.after(delayMs, action),
    setInterval: (action, periodMs) => clock.every(periodMs, action),
    clearTimeout: cancel,
    clearInterval: cancel,
  };
  vm.compileFunction(fs.readFileSync(filename, 'utf8'), Object.keys(scope), { filename })(
    ...Object.values(scope),
  );
  return scope.module.exports;
}

const diskIsBusy = () => process.getActiveResourcesInfo().some((kind) => kind.startsWith('FSReq'));

/** A file from examples/ on virtual time, worked through its buttons and read through its debug nodes. */
class ExampleFlow extends VirtualFlow {
  /** Where the flow's files go. */
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-example-'));
  #shown = [];

  static async start(nodes) {
    const flow = (VirtualFlow.current = new ExampleFlow());
    flow.nodes = nodes;
    engines.start = (settings) =>
      (flow.engines[settings.id] = new VirtualEngine(settings, flow.clock)).client;
    helper.settings({ fileWorkingDirectory: flow.folder });
    await flow.#load();
    return flow;
  }

  /** For `afterEach`. */
  static async stop() {
    const flow = VirtualFlow.current;
    await VirtualFlow.stop();
    helper.settings({});
    if (flow) fs.rmSync(flow.folder, { recursive: true, force: true });
  }

  /** As when Node-RED is restarted: only files are left. */
  async restart() {
    await this.settle(Promise.resolve(helper.unload()));
    await this.#load();
  }

  /** Clicks an inject node, and lets `thenMs` pass. */
  async click(name, thenMs = 100) {
    this.node(named(this.nodes, name, 'inject').id).receive({});
    await this.advance(thenMs);
  }

  /** Clicks, and resolves with the next thing that the debug node shows. */
  async answerTo(name, debug) {
    const before = this.shown(debug).length;
    await this.click(name, 0);
    await this.until(() => this.shown(debug).length > before);
    return this.shown(debug)[before];
  }

  /** Gives a message to any node. */
  send(name, msg) {
    this.node(named(this.nodes, name).id).receive(msg);
  }

  /** All that a debug node has shown. */
  shown(name) {
    const { id } = named(this.nodes, name, 'debug');
    return this.#shown.filter((each) => each.id === id).map(({ value }) => value);
  }

  /** The errors that any debug node has shown. */
  caught() {
    return this.#shown.filter(({ isError }) => isError).map(({ value }) => value);
  }

  /** The simulated drive behind a device. */
  drive(name) {
    const { address, bus } = named(this.nodes, name, 'drive-device');
    return this.simulated(address, bus);
  }

  /** The speed of the simulated shaft. */
  rpm(name) {
    return Math.round(this.drive(name).inspect().speedRpm) + 0;
  }

  /** Virtual time stands still while a file is read or written. */
  async until(condition, limitMs = 60000) {
    const endMs = this.clock.now() + limitMs;
    while (!condition()) {
      await super.until(() => condition() || diskIsBusy(), endMs - this.clock.now());
      while (diskIsBusy()) await delay(1);
    }
  }

  async #load() {
    const ours = OUR_NODES.map((file) => require(path.join(root, file)));
    const core = CORE_NODES.map((name) => coreNode(name, this.clock));
    // Given the flow at once, the helper would register its own catch node, and once for each in the flow.
    await helper.load([...ours, ...core, this.#debugNode.bind(this)], []);
    await helper.setFlows(structuredClone(this.nodes), 'full');
    const devices = this.nodes.filter(({ type }) => type === 'drive-device');
    await this.until(() => devices.every(({ id }) => this.node(id)?.condition.state === 'online'));
    await this.advance(500);
  }

  #debugNode(RED) {
    const shown = this.#shown;
    RED.nodes.registerType('debug', function (config) {
      RED.nodes.createNode(this, config);
      // Through JSON, because a function node's objects come from another realm.
      const copy = (value) => JSON.parse(JSON.stringify(value ?? null));
      this.on('input', (msg) =>
        shown.push({
          id: config.id,
          isError: config.complete === 'error',
          value: copy(RED.util.getMessageProperty(msg, config.complete)),
        }),
      );
    });
  }
}

module.exports = { ExampleFlow, exampleNames, named, readExample };
