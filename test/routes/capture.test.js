const assert = require('node:assert/strict');
const { Capture, LEASE_MS, MOST_KEPT } = require('#nodes/routes/capture');
const { VirtualClock } = require('#test/virtual-clock');

function watchedBus() {
  const bus = { clock: new VirtualClock(), ended: 0 };
  const subscribe = (_topic, _request, listener) => {
    bus.hear = (text, dropped = 0) => listener({ text, packet: Buffer.of(1, 2) }, dropped);
    return () => (bus.hear = undefined);
  };
  bus.capture = new Capture({ subscribe }, bus.clock, () => bus.ended++);
  return bus;
}

const textsOf = ({ frames }) => frames.map(({ text }) => text);

describe('a traffic capture', () => {
  it('gives each viewer the frames since its own cursor', () => {
    const { capture, hear } = watchedBus();
    const first = capture.after().cursor;
    hear('a');
    const second = capture.after().cursor;
    hear('b');
    assert.deepEqual(textsOf(capture.after(first)), ['a', 'b']);
    assert.deepEqual(capture.after(second).frames, [{ text: 'b', packet: 'AQI=' }]);
  });

  it('counts the frames that the engine dropped, and those that no longer fit', () => {
    const { capture, hear } = watchedBus();
    const { cursor } = capture.after();
    hear('a', 3);
    assert.equal(capture.after(cursor).missed, 3);
    for (let count = 0; count < 3 * MOST_KEPT; count++) hear('b');
    const view = capture.after(cursor);
    assert.deepEqual([view.frames.length, view.missed], [MOST_KEPT, 2 * MOST_KEPT + 4]);
  });

  it("marks a gap of unknown size for another capture's cursor", () => {
    assert.equal(watchedBus().capture.after(watchedBus().capture.after().cursor).missed, -1);
  });

  it('stops listening once nobody asks', async () => {
    const bus = watchedBus();
    for (let round = 0; round < 3; round++) {
      bus.capture.after();
      await bus.clock.advance(LEASE_MS - 1);
    }
    assert.equal(bus.ended, 0);
    await bus.clock.advance(1);
    assert.deepEqual([bus.ended, bus.hear], [1, undefined]);
  });
});
