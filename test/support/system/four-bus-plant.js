const assert = require('node:assert/strict');
const { NodeRedProcess } = require('#test/node-red-process');
const { childrenOf, isAlive } = require('./processes');
const { ptyPair } = require('./pty-pair');
const { startSimulator } = require('./simulator-command');
const { vethPair } = require('./veth-pair');
const { eventually } = require('./wait');

const WATCHDOG_MS = 4000;
const FLOW_TIMEOUT_MS = 8000;
// A loaded machine must not pass for a drive that does not answer.
const SLOW_SDO = { sdoTimeoutMs: 4000 };
const SLOW_REPLIES = { responseTimeoutMs: 1500 };

/** A real Node-RED with one drive on each protocol. Every simulator is a process of its own. */
class FourBusPlant {
  #toStop = [];
  #enginesSeen = new Set();

  async open() {
    const cable = this.#kept(await vethPair());
    const [serial, slcan] = [await ptyPair(), await ptyPair()];
    for (const pair of [serial, slcan]) this.#kept({ stop: pair.close });
    this.prefix = cable.prefix;
    // Nothing else listens in the cable's namespace, so any port is free.
    const tcp = { master: '127.0.0.1:29536', drive: '127.0.0.1:29536' };
    const ethernet = { master: cable.master, drive: cable.drives };
    this.lines = [
      {
        protocol: 'canopen',
        transport: 'socketcand',
        ends: tcp,
        profile: 'fuji-opc-cop2',
        options: SLOW_SDO,
      },
      {
        protocol: 'devicenet',
        transport: 'slcan',
        ends: slcan,
        profile: 'fuji-opc-dev',
        options: SLOW_REPLIES,
      },
      {
        protocol: 'ethercat',
        transport: 'ethernet',
        ends: ethernet,
        profile: 'fuji-opc-etc2',
        options: SLOW_SDO,
      },
      {
        protocol: 'modbus',
        transport: 'serial',
        ends: serial,
        profile: 'sumitomo-smartris',
        busOptions: SLOW_REPLIES,
      },
    ];
    await this.each(async (line) => {
      line.control = `${line.protocol} control`;
      const args = ['--protocol', line.protocol, '--transport', line.transport, '--port', line.ends.drive];
      line.simulator = this.#kept(await startSimulator([...args, `${line.profile}@1`], cable));
    });
  }

  get flow() {
    return this.lines.flatMap(({ protocol, control, transport, ends, profile, options, busOptions }) => {
      const [bus, device] = [`${protocol} bus`, `${protocol} drive`];
      return [
        {
          id: bus,
          type: 'drive-bus',
          name: `Bus for ${protocol}`,
          protocol,
          transport,
          port: ends.master,
          flowTimeoutMs: FLOW_TIMEOUT_MS,
          options: busOptions,
        },
        {
          id: device,
          type: 'drive-device',
          name: `Drive on ${protocol}`,
          bus,
          address: 1,
          profile,
          watchdogMs: WATCHDOG_MS,
          options,
        },
        { id: control, type: 'drive-control', device, wires: [[], []] },
        { id: `${protocol} inputs`, type: 'pdo-in', device, wires: [[]] },
        { id: `${protocol} alarm`, type: 'alarm', device, wires: [[]] },
        { id: `${protocol} watch`, type: 'heartbeat-watch', bus, wires: [[]] },
      ];
    });
  }

  async startNodeRed() {
    this.nodeRed = await NodeRedProcess.start(this.flow, { bare: true, prefix: this.prefix });
    await this.untilOnline();
  }

  /** The process ids of Node-RED's engines. */
  engines() {
    const pids = childrenOf(this.nodeRed.pid);
    for (const pid of pids) this.#enginesSeen.add(pid);
    return pids;
  }

  /** Every engine that `engines()` ever gave, and that has not ended. */
  livingEngines() {
    for (const pid of this.#enginesSeen) if (!isAlive(pid)) this.#enginesSeen.delete(pid);
    return [...this.#enginesSeen];
  }

  each(action) {
    return Promise.all(this.lines.map(action));
  }

  /** One fact from each simulator, by protocol. */
  async truth(fact) {
    return Object.fromEntries(
      await this.each(async ({ protocol, simulator }) => [protocol, (await simulator.inspect())[fact]]),
    );
  }

  async assertAll(fact, expected) {
    assert.deepEqual(
      await this.truth(fact),
      Object.fromEntries(this.lines.map(({ protocol }) => [protocol, expected])),
    );
  }

  async untilAll(fact, test) {
    let truth;
    await eventually(
      async () => Object.values((truth = await this.truth(fact))).every(test),
      () => `${fact} passes ${test}: ${JSON.stringify(truth)}\n${this.nodeRed.log.slice(-3000)}`,
    );
  }

  async untilAtRest() {
    await this.untilAll('driven', (driven) => !driven);
    await this.untilAll('speedRpm', (speedRpm) => speedRpm === 0);
  }

  /** Asks, since a status line may be older than the fault. */
  untilOnline() {
    const { nodeRed } = this;
    return this.each(({ protocol, control }) =>
      eventually(
        () =>
          nodeRed.command(control, 'status').then(
            ({ online, state }) => online && state !== 'not-ready',
            () => false,
          ),
        () => `the ${protocol} drive is online\n${nodeRed.log.slice(-3000)}`,
      ),
    );
  }

  command(payload) {
    return this.each(({ control }) => this.nodeRed.command(control, payload));
  }

  /** Gives each simulator's count of starts. */
  async run() {
    await this.command({ command: 'run', speed: 150, wait: true });
    await this.assertAll('driven', true);
    return this.truth('starts');
  }

  async stopNodeRed() {
    if (!this.nodeRed) return;
    this.engines();
    await this.nodeRed.stop();
    // Only a test that failed leaves any.
    for (const pid of this.livingEngines()) process.kill(pid, 'SIGKILL');
  }

  async close() {
    await this.stopNodeRed();
    for (const thing of this.#toStop.splice(0)) await thing.stop();
  }

  #kept(thing) {
    this.#toStop.unshift(thing);
    return thing;
  }
}

module.exports = { FourBusPlant, WATCHDOG_MS };
