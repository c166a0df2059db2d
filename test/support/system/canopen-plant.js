const assert = require('node:assert/strict');
const { NodeRedProcess } = require('#test/node-red-process');
const { assertNear, failure } = require('#test/rig');
const { startSimulator } = require('./simulator-command');
const { eventually } = require('./wait');

const DRIVES = [
  { name: 'Fuji', profile: 'fuji-opc-cop2', address: 1, trip: { code: 2, mnemonic: 'OC2' } },
  { name: 'Mitsubishi', profile: 'mitsubishi-fr-a8nca', address: 2, trip: { code: 0x11, mnemonic: 'E.OC2' } },
  { name: 'Sumitomo', profile: 'sumitomo-smartris', address: 3, trip: { code: 0x2340, mnemonic: '2340h' } },
];
/** Long enough for an emulated or busy processor to miss no heartbeat. */
const WATCHDOG_MS = 4000;

function flowFor(bus) {
  const device = {
    type: 'drive-device',
    bus: 'bus',
    watchdogMs: WATCHDOG_MS,
    options: { sdoTimeoutMs: 4000 },
  };
  return [
    { id: 'bus', type: 'drive-bus', protocol: 'canopen', flowTimeoutMs: 60000, ...bus },
    { id: 'watch', type: 'heartbeat-watch', bus: 'bus', wires: [[]] },
    ...DRIVES.flatMap(({ name, profile, address }) => [
      { ...device, id: `${name} device`, name, profile, address },
      { id: name, type: 'drive-control', device: `${name} device`, accel: 1, decel: 1, wires: [[], []] },
      { id: `${name} alarm`, type: 'alarm', device: `${name} device`, wires: [[]] },
    ]),
  ];
}

/** A real Node-RED, and the simulator command in another process with the three CANopen drives. */
class CanopenPlant {
  /** `served` is the simulator's port, and `bus` the drive-bus properties that reach it. */
  async start(served, bus) {
    const drives = DRIVES.map(({ profile, address }) => `${profile}@${address}`);
    this.simulator = await startSimulator(['--transport', bus.transport, '--port', served, ...drives]);
    this.nodeRed = await NodeRedProcess.start(flowFor(bus), { bare: true });
    for (const { name } of DRIVES) await this.nodeRed.untilStatus(name, /^stopped/);
  }

  async close() {
    await this.nodeRed?.stop();
    await this.simulator?.stop();
  }

  truth({ address }) {
    return this.simulator.inspect(address);
  }

  untilAtRest(drive) {
    return eventually(async () => {
      const truth = await this.truth(drive);
      return !truth.driven && truth.speedRpm === 0 && truth;
    }, `${drive.name} comes to rest`);
  }

  async run(drive, speed) {
    const reply = await this.nodeRed.command(drive.name, { command: 'run', speed, wait: true });
    assert.equal(reply.state, 'running');
    await this.untilSpeed(drive, speed);
  }

  async untilSpeed(drive, speed) {
    await this.nodeRed.untilStatus(drive.name, new RegExp(`^running ${speed} rpm`));
    assertNear((await this.truth(drive)).speedRpm, speed);
  }

  async stop(drive) {
    assert.equal((await this.nodeRed.command(drive.name, { command: 'stop', wait: true })).state, 'stopped');
    const { driven, speedRpm } = await this.truth(drive);
    assert.equal(driven, false);
    assertNear(speedRpm, 0);
  }

  /** Runs, changes speed, reverses, stops, trips and resets one drive. */
  async exercise(drive) {
    const { nodeRed, simulator } = this;
    const { name, address, trip } = drive;
    await this.run(drive, 600);
    for (const speed of [900, -300]) {
      await nodeRed.command(name, speed);
      await this.untilSpeed(drive, speed);
    }
    await this.stop(drive);

    await this.run(drive, 300);
    await simulator.type(`trip ${address} ${trip.code}`);
    const alarm = (event) =>
      nodeRed.untilMessage(
        `${name} alarm`,
        ({ payload }) => payload.event === event && payload.code === trip.code,
      );
    assert.equal((await alarm('raised')).payload.mnemonic, trip.mnemonic);
    assert.ok((await nodeRed.untilStatus(name, /^(?!running)/)).fill === 'red');
    await failure(nodeRed.command(name, 'run'), 'FAULTED');
    const { starts } = await this.untilAtRest(drive);
    await nodeRed.command(name, 'reset');
    await alarm('cleared');
    await nodeRed.untilStatus(name, /^stopped/);
    const after = await this.truth(drive);
    assert.deepEqual([after.faultCode, after.starts], [undefined, starts]);
  }

  /** With `drives` running, the link goes and comes back. `says` is the reason that the user must be given. */
  async loseLink(drives, { cut, mend, says }) {
    const { nodeRed } = this;
    const starts = [];
    for (const drive of drives) {
      await this.run(drive, 600);
      starts.push((await this.truth(drive)).starts);
    }
    await cut();
    for (const drive of drives) {
      await nodeRed.untilStatus(drive.name, /^offline/);
      await failure(nodeRed.command(drive.name, { command: 'run', speed: 600 }), 'OFFLINE', says);
    }
    for (const drive of drives) {
      assert.notEqual((await this.untilAtRest(drive)).faultCode, undefined, `${drive.name}'s watchdog trips`);
    }
    await mend();
    for (const [place, drive] of drives.entries()) {
      await nodeRed.untilStatus(drive.name, /^(?!offline|connecting)/);
      await nodeRed.command(drive.name, 'reset');
      await nodeRed.untilStatus(drive.name, /^stopped/);
      assert.equal((await this.truth(drive)).starts, starts[place], `${drive.name} did not start by itself`);
      await this.run(drive, 300);
      await this.stop(drive);
    }
  }

  /** Ends Node-RED with `drives` running. They must stop, with no watchdog left to trip. */
  async shutDown(drives) {
    for (const drive of drives) await this.run(drive, 600);
    await this.nodeRed.stop();
    for (const drive of drives) {
      const { faultCode, watchdogArmed } = await this.untilAtRest(drive);
      assert.deepEqual(
        { faultCode, watchdogArmed },
        { faultCode: undefined, watchdogArmed: false },
        drive.name,
      );
    }
  }
}

module.exports = { CanopenPlant, DRIVES };
