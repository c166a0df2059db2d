const assert = require('node:assert/strict');
const { Outbox, SAMPLE_LIMIT } = require('#lib/engine/outbox');
const { VirtualClock } = require('#test/virtual-clock');

function setUp() {
  const clock = new VirtualClock();
  const batches = [];
  const outbox = new Outbox((replies, events) => batches.push({ replies, events }), clock);
  return { clock, batches, outbox };
}

describe('Outbox', () => {
  it('gathers samples into one batch', async () => {
    const { clock, batches, outbox } = setUp();
    for (let sample = 0; sample < 50; sample++) outbox.publish(1, sample, true);
    await clock.advance(10);
    assert.deepEqual(
      batches.map(({ events }) => events.length),
      [50],
    );
  });

  it('loses the oldest samples, with a count, and never an alarm, when the flow cannot keep up', async () => {
    const { clock, batches, outbox } = setUp();
    const total = SAMPLE_LIMIT * 3;
    for (let sample = 0; sample < total; sample++) {
      outbox.publish(1, sample, true);
      if (sample % 10000 === 0) outbox.publish(2, `alarm ${sample}`, false);
    }
    for (let turn = 0; turn < 100; turn++) {
      await clock.advance(5);
      outbox.acknowledge();
    }
    const events = batches.flatMap((batch) => batch.events);
    const samples = events.filter(([subscription]) => subscription === 1);
    const dropped = samples.reduce((sum, [, , count = 0]) => sum + count, 0);
    assert.ok(samples.length <= SAMPLE_LIMIT);
    assert.equal(samples.length + dropped, total);
    assert.deepEqual([samples[0][1], samples.at(-1)[1]], [dropped, total - 1]);
    assert.equal(events.length - samples.length, Math.ceil(total / 10000));
  });

  it('answers requests while events are held back', async () => {
    const { clock, batches, outbox } = setUp();
    outbox.hold(true);
    outbox.publish(1, 'event', false);
    outbox.reply([7, null, 'done']);
    await clock.advance(10);
    assert.deepEqual(batches, [{ replies: [[7, null, 'done']], events: [] }]);
  });
});
