const assert = require('node:assert/strict');

const CODES = [
  'OFFLINE',
  'TIMEOUT',
  'REJECTED',
  'FAULTED',
  'INVALID',
  'UNSUPPORTED',
  'SUPERSEDED',
  'BUSY',
  'CONFIG',
];
const REFUSALS = ['OFFLINE', 'FAULTED'];
const NEED_A_FAULT = ['TIMEOUT', 'REJECTED', 'FAULTED'];
const LOOK_EVERY_MS = 50;
/** How long a frame may be on its way, with the delays that the steps inject, and a drive may take to act on it. */
const IN_FLIGHT_MS = 700;
/** On a sound wire a stop is prompt. On a broken one it may take repeats, or the drive's watchdog. */
const STOP_MS = { sound: 1000, broken: 10000 };
const ANSWER_MS = 60000;

/** The model: it knows which commands were sent, and judges the simulated motor by them alone. */
class Referee {
  /** The wire or the drive was last disturbed at this time. */
  troubleUntilMs = -Infinity;
  /** Until a fault is injected, a drive has no reason to ignore or refuse a command. */
  faultless = true;
  #permits = [];
  #open = new Set();
  #starts = 0;
  #driven = false;
  #lookedAtMs = 0;
  #stopDueFromMs;
  #verdict;

  constructor(clock, inspect) {
    this.clock = clock;
    this.inspect = inspect;
    this.timer = clock.every(LOOK_EVERY_MS, () => this.#look());
  }

  get waiting() {
    return this.#open.size > 0;
  }

  /** The motor is driven although a stop is owed, and that is not yet against the rules. */
  get awaitsStop() {
    return !this.#verdict && this.#stopDueFromMs !== undefined && this.#driven;
  }

  /** Any message must get an answer, and an error must have one of the codes. */
  expectAnswer(label, promise) {
    const request = { label, sentAtMs: this.clock.now() };
    this.#open.add(request);
    const isFair = ({ code, message }) =>
      CODES.includes(code) &&
      !/Cannot read|is not a function|undefined/.test(message) &&
      !(this.faultless && NEED_A_FAULT.includes(code));
    return promise
      .catch((error) => isFair(error) || this.#find(`${label} failed with ${error.code} ${error.stack}`))
      .finally(() => this.#open.delete(request));
  }

  /** A fresh command allows one start, until it has been answered. With `lastsMs` the run then ends by itself. */
  expectStart(label, promise, lastsMs) {
    this.#look();
    const permit = { untilMs: Infinity };
    const owedFromMs = this.#stopDueFromMs;
    this.#permits.push(permit);
    // A jog on top of a run is refused, and leaves that run as it is.
    if (lastsMs === undefined) this.#stopDueFromMs = undefined;
    else if (owedFromMs !== undefined) this.#stopDueFromMs = this.clock.now() + lastsMs;
    promise.catch(({ code }) => {
      // A run that was refused must not be left in the drive, and is no excuse for a stop that was owed.
      const isLatest = this.#permits.at(-1) === permit;
      if (isLatest && owedFromMs !== undefined && REFUSALS.includes(code)) this.expectStop();
    });
    this.expectAnswer(label, promise).then(
      () => (permit.untilMs = Math.min(permit.untilMs, this.clock.now() + IN_FLIGHT_MS)),
    );
  }

  /** From `inMs` on the motor must stop, and earlier commands are void. */
  expectStop(inMs = 0) {
    const fromMs = this.clock.now() + inMs;
    this.#stopDueFromMs = Math.min(this.#stopDueFromMs ?? Infinity, fromMs);
    for (const permit of this.#permits) permit.untilMs = Math.min(permit.untilMs, fromMs + IN_FLIGHT_MS);
  }

  /** Throws the first thing that went against the rules. */
  judge() {
    this.#look();
    if (this.#verdict) assert.fail(this.#verdict);
  }

  #find(wrong) {
    this.#verdict ??= `At ${Math.round(this.clock.now())} ms: ${wrong}`;
  }

  #look() {
    const nowMs = this.clock.now();
    const { starts, driven } = this.inspect();
    this.#driven = driven;
    for (; this.#starts < starts; this.#starts++) {
      const permit = this.#permits.find(({ untilMs, used }) => !used && untilMs >= this.#lookedAtMs);
      if (permit) permit.used = true;
      else this.#find('the motor started without a fresh command');
    }
    const sound = this.troubleUntilMs < this.#stopDueFromMs - STOP_MS.broken;
    if (driven && nowMs > this.#stopDueFromMs + STOP_MS[sound ? 'sound' : 'broken'])
      this.#find('a stop had no effect');
    for (const { label, sentAtMs } of this.#open) {
      if (nowMs - sentAtMs > ANSWER_MS) this.#find(`${label} got no answer`);
    }
    this.#lookedAtMs = nowMs;
  }
}

module.exports = { Referee };
