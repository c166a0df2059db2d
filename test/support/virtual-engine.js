const v8 = require('node:v8');
const { EngineClient } = require('#lib/engine/client');
const { Host } = require('#lib/engine/host');

const copy = (message) => v8.deserialize(v8.serialize(message));

/** The real client and the real engine in one process, on a virtual clock. Node-RED's side can be frozen. */
class VirtualEngine {
  #frozen;
  #carry;

  /** `copies: false` skips the serialising that the real channel does, for speed. */
  constructor(settings, clock, { copies = true } = {}) {
    this.clock = clock;
    this.#carry = copies ? copy : (message) => message;
    this.client = new EngineClient(settings, (handlers) => this.#launch(handlers), this.#flowClock());
  }

  get bus() {
    return this.host.bus;
  }

  /** Node-RED stands still for this long. `atWaking` is what was next in its event loop. */
  async stall(durationMs, atWaking = () => {}) {
    this.#frozen = new Set();
    await this.clock.advance(durationMs);
    const due = this.#frozen;
    this.#frozen = undefined;
    const result = { value: atWaking() };
    for (const action of due) action();
    return result;
  }

  #inFlow(action) {
    if (this.#frozen) this.#frozen.add(action);
    else action();
  }

  #flowClock() {
    const { clock } = this;
    const held = (start, action) => {
      let cancelled = false;
      const run = () => cancelled || action();
      const timer = start(() => this.#inFlow(run));
      return { cancel: () => ((cancelled = true), timer.cancel()) };
    };
    return {
      now: () => clock.now(),
      wallTime: () => clock.wallTime(),
      after: (delayMs, action) => held((run) => clock.after(delayMs, run), action),
      every: (periodMs, action) => held((run) => clock.every(periodMs, run), action),
      soon: (action) => held((run) => clock.soon(run), action),
    };
  }

  #launch({ onMessage, onExit }) {
    const { clock } = this;
    let ending = false;
    const toFlow = (action) => clock.soon(() => this.#inFlow(action));
    const host = new Host((message) => {
      const sent = this.#carry(message);
      toFlow(() => onMessage(sent));
    }, clock);
    const end = (how) => {
      if (!ending) host.close().then(() => toFlow(() => onExit(how)));
      ending = true;
    };
    this.host = host;
    this.end = end;
    return {
      send: (message) => {
        const sent = this.#carry(message);
        clock.soon(() => (sent.kind === 'close' ? end('exit code 0') : host.receive(sent)));
      },
      kill: () => end('SIGKILL'),
    };
  }
}

module.exports = { VirtualEngine };
