const assert = require('node:assert/strict');
const { delay } = require('#test/system/wait');
const { FarEnd } = require('./far-end');
const { median, ms, sharedNowMs } = require('./figures');
const { Flow, devicesOf } = require('./flow');

const READS = 1000;
const ROUNDS = 15;

/** The first device is stopped, and the last is read. `isStop` and `isRead` know their frames on the wire. */
class StopRace {
  waitingReads = 0;
  #reads = 0;

  static async start({ protocol, profiles, parameters, isStop, isRead }) {
    const devices = devicesOf(profiles);
    const farEnd = await FarEnd.start(protocol, devices);
    const flow = await Flow.start(farEnd.bus, devices, [
      { id: 'control', type: 'drive-control', device: 'drive-1' },
      { id: 'sdo', type: 'sdo', device: devices.at(-1).id },
    ]);
    return Object.assign(new StopRace(), { farEnd, flow, parameters, isStop, isRead });
  }

  async read() {
    this.waitingReads++;
    await this.flow.ask('sdo', { parameter: this.parameters[this.#reads++ % this.parameters.length] });
    this.waitingReads--;
  }

  /** The time of one read, from the spacing of their requests on the wire. */
  async transactionMs() {
    await this.farEnd.call('takeFrames');
    await Promise.all(Array.from({ length: 50 }, () => this.read()));
    const reads = (await this.farEnd.call('takeFrames')).filter(this.isRead);
    assert.equal(reads.length, 50, 'each read is a transaction of its own');
    return median(reads.slice(1).map(({ atMs }, place) => atMs - reads[place].atMs));
  }

  /** Times stops from the node's input to the wire. `before` runs just ahead of each, and `after` behind it. */
  async stops({ before, after } = {}) {
    const { flow, farEnd } = this;
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      await flow.ask('control', { payload: { command: 'run', speed: 60, wait: true } });
      // So that the stops fall on different moments of a transaction.
      await delay(20 + 7 * round);
      await farEnd.call('takeFrames');
      await before?.();
      const sentMs = sharedNowMs();
      await flow.ask('control', { payload: { command: 'stop', wait: true } });
      const stop = (await farEnd.call('takeFrames')).find(this.isStop);
      assert.ok(stop.atMs > sentMs, 'the frame is that of this stop');
      times.push(stop.atMs - sentMs);
      await after?.();
    }
    return times;
  }

  async close() {
    await this.flow.stop();
    await this.farEnd.stop();
  }
}

/** The ratio is the extra wait, in transactions. */
function stopRow(where, { idle, behind, transactionMs }) {
  const text = (times) => `${ms(median(times))} (longest ${ms(Math.max(...times))})`;
  const ratio = (median(behind) - median(idle)) / transactionMs;
  return {
    measure: `A stop behind ${READS.toLocaleString('en')} reads, ${where}`,
    ours: text(behind),
    reference: `with no reads: ${text(idle)}; one read: ${ms(transactionMs)}`,
    ratio,
    target: 'at most 1 read more',
    met: ratio <= 1,
  };
}

module.exports = { READS, StopRace, stopRow };
