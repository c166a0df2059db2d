const assert = require('node:assert/strict');
const { QUEUE_LIMIT, RequestQueue } = require('#lib/core/request-queue');
const { DriveError } = require('#lib/core/errors');
const { outcome } = require('#test/rig');

function blockedQueue() {
  const queue = new RequestQueue();
  let release;
  queue.add(() => new Promise((resolve) => (release = resolve)));
  return { queue, release };
}

describe('RequestQueue', () => {
  it('runs stops, then commands, polls and parameters', async () => {
    const { queue, release } = blockedQueue();
    const order = [];
    const all = ['parameter', 'poll', 'command', 'stop'].map((priority) =>
      queue.add(async () => order.push(priority), { priority }),
    );
    release();
    await Promise.all(all);
    assert.deepEqual(order, ['stop', 'command', 'poll', 'parameter']);
  });

  it('refuses a flood, and still takes a stop', async () => {
    const { queue, release } = blockedQueue();
    const reads = Array.from({ length: QUEUE_LIMIT + 1 }, () => outcome(queue.add(async () => {})));
    assert.equal(await reads.at(-1), 'BUSY');
    const stop = outcome(queue.add(async () => {}, { priority: 'stop' }));
    release();
    assert.equal(await stop, 'ok');
  });

  it('never sends a request that was cancelled while it waited', async () => {
    const { queue, release } = blockedQueue();
    const controller = new AbortController();
    const cancelled = outcome(queue.add(() => assert.fail('it was sent'), { signal: controller.signal }));
    controller.abort(new DriveError('SUPERSEDED', 'a stop'));
    release();
    assert.equal(await cancelled, 'SUPERSEDED');
  });
});
