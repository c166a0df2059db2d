const assert = require('node:assert/strict');
const { startDrive } = require('#test/each-drive');
const { OWNER, outcome } = require('#test/rig');
const { Referee } = require('./referee');

const FLOW_TIMEOUT_MS = 1000;
const JOG_MS = 500;
const FIRST_RUN = { action: { kind: 'run', speed: 300, wait: false }, pauseMs: 300 };

function seededPercent(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) % 100;
}

/** One scenario on one drive. */
class Play {
  constructor(descriptor, through, { rig, drive, clock }) {
    Object.assign(this, { descriptor, raw: through === 'pdo-out', rig, drive, clock });
    const { simulated } = drive;
    // A real drive is the same one after a redeploy.
    rig.bus.simulated.add = rig.bus.simulated.remove = () => {};
    this.referee = new Referee(clock, () => simulated.inspect());
    this.referee.expectStop();
    this.#attach();
    this.#countReplies();
  }

  async perform(step) {
    const { descriptor, drive, referee, rig } = this;
    const label = JSON.stringify(step);
    switch (step.kind) {
      case 'run':
        return referee.expectStart(label, this.#sendRun(step.speed, step.wait));
      case 'jog':
        if (!this.raw) referee.expectStart(label, drive.send({ command: 'jog', speed: 150 }), JOG_MS);
        return;
      case 'stop':
        referee.expectStop();
        return void referee.expectAnswer(
          label,
          this.raw
            ? drive.sendOutputs(descriptor.outputs.stop, OWNER)
            : drive.send({ ...step, kind: undefined }),
        );
      case 'setpoint':
        return void referee.expectAnswer(label, drive.send(step.speed));
      case 'reset':
        return void referee.expectAnswer(label, drive.send('reset'));
      case 'reset-elsewhere':
        if (descriptor.resetsBy)
          referee.expectAnswer(
            label,
            rig.client.request('write', drive.id, [descriptor.resetsBy], 'sdo-node'),
          );
        return;
      case 'read':
        return void referee.expectAnswer(label, drive.sendRead(descriptor.readings[0]));
      case 'delete-node':
        referee.expectStop();
        return void referee.expectAnswer(label, rig.client.request('dismiss', OWNER));
      case 'redeploy':
        referee.expectStop();
        return this.#redeploy();
      case 'stall':
        return this.#stall(step.durationMs);
      default:
        return this.#inject(step);
    }
  }

  /** Mends everything. The motor must stop when told to, and must run again afterwards. */
  async finish() {
    const { clock, drive, referee } = this;
    // Otherwise the mending, or the stop below, would cover up for a stop that was lost.
    await clock.until(() => !referee.awaitsStop);
    this.#inject({ kind: 'mend' });
    this.#inject({ kind: 'sto-release' });
    // A smartris on Modbus that holds the run word of an earlier deploy leaves STO only with the stop or reset below.
    const mayStaySafeOff = this.redeployed && this.descriptor.bus.protocol === 'modbus';
    await clock.until(() => drive.status.online && (mayStaySafeOff || drive.status.state !== 'safe-off'));
    await clock.advance(1000);
    await this.perform({ kind: 'stop', command: 'stop', wait: false });
    await clock.until(() => !referee.waiting && !drive.truth.driven, 70000).finally(() => referee.judge());
    let result;
    for (let attempt = 0; attempt < 5 && result !== 'ok'; attempt++) {
      await clock.advance(attempt * 2000);
      await clock.settle(outcome(drive.send('reset')));
      await clock.advance(200);
      const running = this.#sendRun(30);
      referee.expectStart('the last run', running);
      result = await clock.settle(
        running.then(
          () => 'ok',
          ({ message }) => message,
        ),
      );
    }
    referee.judge();
    assert.equal(result, 'ok', `it does not run again once all is mended: ${result}`);
    referee.expectStop();
    await this.rig.close();
    referee.judge();
    assert.equal(drive.truth.driven, false, 'closing the bus left the motor running');
    assert.deepEqual(this.answeredTwice, []);
    referee.timer.cancel();
  }

  #sendRun(speed, wait) {
    if (!this.raw) return this.drive.send({ command: 'run', speed, wait });
    const sent = this.descriptor.outputs.run.map((values) => this.drive.sendOutputs(values, OWNER));
    // Each word is a message of its own: the run word may go out after an earlier one has failed.
    return Promise.allSettled(sent).then(() => Promise.all(sent));
  }

  async #stall(durationMs) {
    const { referee, rig } = this;
    if (durationMs <= FLOW_TIMEOUT_MS) return void (await rig.engine.stall(durationMs));
    referee.expectStop(FLOW_TIMEOUT_MS + 200);
    // This run waited inside Node-RED through the stall, so it is not fresh and gets no permit.
    await rig.engine.stall(durationMs, () => referee.expectAnswer('a stale run', this.#sendRun(900)));
  }

  #inject({ kind, lateMs, effect, direction, percent, seed }) {
    const { descriptor, drive, rig, referee, clock } = this;
    if (kind !== 'mend') referee.faultless = false;
    if (kind.startsWith('sto')) return descriptor.sto && drive.inject(kind);
    if (kind === 'trip') return drive.inject(kind, descriptor.trip.code);
    if (kind === 'mend') {
      drive.inject('resume');
      rig.disturb(undefined);
      referee.troubleUntilMs = Math.min(referee.troubleUntilMs, clock.now());
    } else if (kind === 'disturb') {
      const next = seededPercent(seed);
      rig.disturb((way) =>
        (direction === 'both' || way === direction) && next() < percent ? effect : undefined,
      );
    } else drive.inject(kind, lateMs);
    if (kind === 'power-cycle') referee.troubleUntilMs = Math.max(referee.troubleUntilMs, clock.now());
    else if (kind !== 'mend') referee.troubleUntilMs = Infinity;
  }

  #attach() {
    // A motor must not run on once the flow has been told that its drive is lost.
    this.rig.client.subscribe('link', { device: this.drive.id }, ({ event }) => {
      if (event === 'lost') this.referee.expectStop();
    });
    if (!this.raw) this.rig.client.control(this.drive.id, OWNER);
  }

  // Node-RED closes the old nodes before it starts the new ones, and no message flows in between.
  async #redeploy() {
    const { rig, drive, clock } = this;
    this.redeployed = true;
    await drive.close();
    await clock.settle(
      rig.client.addDevice(drive.id, {
        settings: drive.settings,
        description: this.descriptor.device.description,
      }),
    );
    rig.client.subscribe('status', { device: drive.id, intervalMs: 1000 }, (status) =>
      drive.statuses.push(status),
    );
    this.#attach();
    await clock.advance(1);
  }

  #countReplies() {
    const { outbox } = this.rig.engine.host;
    const reply = outbox.reply.bind(outbox);
    const answered = new Set();
    this.answeredTwice = [];
    outbox.reply = (answer) => {
      if (answered.has(answer[0])) this.answeredTwice.push(answer);
      answered.add(answer[0]);
      reply(answer);
    };
  }
}

async function play(descriptor, { through, startsRunning, steps }) {
  const parts = await startDrive(descriptor, { bus: { flowTimeoutMs: FLOW_TIMEOUT_MS }, copies: false });
  const game = new Play(descriptor, through, parts);
  for (const { action, pauseMs } of startsRunning ? [FIRST_RUN, ...steps] : steps) {
    await game.perform(action);
    if (pauseMs) await parts.clock.advance(pauseMs);
    game.referee.judge();
  }
  await game.finish();
}

module.exports = { play };
