const assert = require('node:assert/strict');
const fc = require('fast-check');
const { CanSendQueue, CAN_QUEUE_LIMIT, MAX_WAIT_MS } = require('#lib/transport/can-send-queue');
const { frameOf, textOf } = require('#test/can-text');
const { VirtualClock } = require('#test/virtual-clock');

function setUp(frameMs = 1) {
  const clock = new VirtualClock();
  const wire = { room: true, tries: 0, sent: [], timesMs: [] };
  const write = (frame) => {
    wire.tries++;
    if (!wire.room) return false;
    wire.sent.push(textOf(frame));
    wire.timesMs.push(clock.now());
    return true;
  };
  return { clock, wire, queue: new CanSendQueue(clock, { write, durationMs: () => frameMs }) };
}

describe('CAN send queue', () => {
  it('sends at once on an idle wire, and a burst no faster than the wire takes it', async () => {
    const { clock, wire, queue } = setUp(2);
    for (let count = 0; count < 50; count++) queue.add(frameOf('201#00'));
    assert.equal(wire.sent.length, 2);
    await clock.advance(200);
    assert.equal(wire.sent.length, 50);
    assert.equal(wire.timesMs.at(-1), 95);
    assert.equal(clock.pendingTimers, 0);
  });

  it("the kernel's CAN queue is full: no freeze, bounded retry, and old commands are not sent late", async () => {
    const { clock, wire, queue } = setUp();
    wire.room = false;
    assert.equal(queue.add(frameOf('201#0F00')), true);
    await clock.advance(5000);
    assert.ok(wire.tries < 20, `${wire.tries} tries`);
    assert.equal(clock.pendingTimers, 0);
    wire.room = true;
    queue.add(frameOf('77F#05'));
    assert.deepEqual(wire.sent, ['77F#05']);
    assert.equal(queue.dropped, 1);
  });

  it('ends on the newest of setpoints that come faster than the wire takes them', async () => {
    const { clock, wire, queue } = setUp(5);
    for (let count = 1; count <= 1000; count++) {
      const data = count.toString(16).padStart(4, '0');
      for (const id of ['201', '202']) assert.ok(queue.add(frameOf(`${id}#${data}`), { replaces: true }));
      await clock.advance(1);
    }
    await clock.advance(15);
    assert.deepEqual(wire.sent.slice(-2).sort(), ['201#03E8', '202#03E8']);
    assert.deepEqual([queue.length, queue.dropped], [0, 0]);
  });

  it('lets no setpoint replace a command, or overtake one', async () => {
    const { clock, wire, queue } = setUp();
    wire.room = false;
    queue.add(frameOf('301#01'), { replaces: true });
    queue.add(frameOf('201#1F'));
    for (const text of ['301#02', '201#1F01', '301#03']) queue.add(frameOf(text), { replaces: true });
    wire.room = true;
    await clock.advance(20);
    assert.deepEqual(wire.sent, ['301#01', '201#1F', '301#03', '201#1F01']);
  });

  it('rides out a queue that is full for a moment', async () => {
    const { clock, wire, queue } = setUp();
    wire.room = false;
    queue.add(frameOf('601#01'));
    queue.add(frameOf('601#02'));
    await clock.advance(100);
    wire.room = true;
    await clock.advance(100);
    assert.deepEqual(wire.sent, ['601#01', '601#02']);
  });

  it('puts a stop first, even into a full queue, and drops the run that it overtakes', async () => {
    const { clock, wire, queue } = setUp();
    wire.room = false;
    queue.add(frameOf('201#0F00'));
    while (queue.add(frameOf('602#40')));
    assert.equal(queue.length, CAN_QUEUE_LIMIT);
    assert.equal(queue.add(frameOf('201#0600'), { urgent: true }), true);
    wire.room = true;
    await clock.advance(1000);
    assert.equal(wire.sent[0], '201#0600');
    assert.ok(!wire.sent.includes('201#0F00'));
  });

  it('keeps a stop for longer than other frames', async () => {
    const { clock, wire, queue } = setUp();
    wire.room = false;
    queue.add(frameOf('202#0F00'));
    queue.add(frameOf('201#0600'), { urgent: true });
    await clock.advance(900);
    wire.room = true;
    await clock.advance(100);
    assert.deepEqual(wire.sent, ['201#0600']);
  });

  it("does not let one drive's flood of stops push out another's", async () => {
    const { clock, wire, queue } = setUp();
    wire.room = false;
    queue.add(frameOf('202#0600'), { urgent: true });
    for (let count = 0; count < 1000; count++) queue.add(frameOf('201#0600'), { urgent: true });
    assert.equal(queue.length, CAN_QUEUE_LIMIT);
    wire.room = true;
    await clock.advance(10);
    assert.equal(wire.sent[0], '202#0600');
  });

  it('never sends a frame whose command was cancelled while it waited', async () => {
    const { clock, wire, queue } = setUp();
    const command = new AbortController();
    wire.room = false;
    queue.add(frameOf('601#2B4060000F000000'), { signal: command.signal });
    command.abort();
    wire.room = true;
    await clock.advance(100);
    assert.equal(queue.add(frameOf('601#00'), { signal: command.signal }), false);
    assert.deepEqual(wire.sent, []);
  });

  it('keeps the order of each id, sends nothing stale, and accounts for every frame', async () => {
    const step = fc.record({ id: fc.nat(2), urgent: fc.boolean(), room: fc.boolean(), waitMs: fc.nat(150) });
    const property = fc.asyncProperty(fc.array(step, { maxLength: 60 }), async (steps) => {
      const { clock, wire, queue } = setUp(4);
      const addedMs = [];
      for (const [number, { id, urgent, room, waitMs }] of steps.entries()) {
        wire.room = room;
        addedMs.push(clock.now());
        queue.add({ id, data: Buffer.of(number) }, { urgent });
        await clock.advance(waitMs);
      }
      await clock.advance(2000);
      assert.equal(wire.sent.length + queue.dropped, steps.length);
      const latest = new Map();
      wire.sent.map(frameOf).forEach(({ id, data: [number] }, place) => {
        assert.ok(number > (latest.get(id) ?? -1));
        latest.set(id, number);
        assert.ok(wire.timesMs[place] - addedMs[number] <= (steps[number].urgent ? 1000 : MAX_WAIT_MS));
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
