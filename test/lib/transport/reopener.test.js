const assert = require('node:assert/strict');
const { sleep } = require('#lib/core/clock');
const { DriveError } = require('#lib/core/errors');
const { Reopener } = require('#lib/transport/reopener');
const { VirtualClock } = require('#test/virtual-clock');

/** A port that takes time to open and to close, and that only one may hold. */
function setUp({ openMs = 0, closeMs = 0 } = {}) {
  const clock = new VirtualClock();
  const port = { present: true, locked: false, triesMs: [], lost: undefined };
  const states = [];
  const reopener = new Reopener(clock, async ({ lost }) => {
    port.triesMs.push(clock.now());
    if (!port.present) throw new Error('no such port');
    if (port.locked) throw new Error('port locked');
    Object.assign(port, { locked: true, lost });
    await sleep(clock, openMs);
    return { close: () => sleep(clock, closeMs).then(() => void (port.locked = false)) };
  });
  reopener.state.on(({ up, reason }) => states.push(up ? 'up' : reason.message));
  return { clock, port, states, reopener };
}

const unplugged = new DriveError('OFFLINE', 'unplugged');

describe('Reopener', () => {
  it('backs off to two seconds, and reports one reason once', async () => {
    const { clock, port, states, reopener } = setUp();
    port.present = false;
    reopener.open();
    await clock.advance(8000);
    assert.deepEqual(port.triesMs, [0, 100, 300, 700, 1500, 3100, 5100, 7100]);
    assert.deepEqual(states, ['no such port']);
  });

  it('closes a lost connection before it opens the next', async () => {
    const { clock, port, states, reopener } = setUp({ closeMs: 3000 });
    reopener.open();
    await clock.advance(10);
    port.lost(unplugged);
    assert.equal(reopener.current, undefined);
    await clock.advance(4000);
    assert.deepEqual(states, ['up', 'unplugged', 'up']);
  });

  it('takes no notice of an old connection', async () => {
    const { clock, port, states, reopener } = setUp();
    reopener.open();
    await clock.advance(10);
    const { lost } = port;
    lost(unplugged);
    await clock.advance(200);
    lost(new DriveError('OFFLINE', 'late news'));
    assert.deepEqual(states, ['up', 'unplugged', 'up']);
    assert.ok(reopener.current);
  });

  it('reopens quickly again after a connection that lasted', async () => {
    const { clock, port, reopener } = setUp();
    port.present = false;
    reopener.open();
    await clock.advance(5000);
    port.present = true;
    await clock.advance(10000);
    port.lost(unplugged);
    await clock.advance(101);
    assert.ok(reopener.current);
  });

  it('the serial port is reopened by a quick redeploy: closing is awaited, even in mid-opening', async () => {
    const { clock, port, states, reopener } = setUp({ openMs: 500, closeMs: 500 });
    reopener.open();
    await clock.advance(100);
    await clock.settle(reopener.close());
    assert.equal(port.locked, false);
    assert.deepEqual(states, []);
    assert.equal(clock.pendingTimers, 0);
  });

  it('never holds two connections when it is opened again while closing', async () => {
    const { clock, states, reopener } = setUp({ closeMs: 500 });
    reopener.open();
    await clock.advance(10);
    void reopener.close();
    reopener.open();
    await clock.advance(5000);
    assert.deepEqual(states, ['up', 'up']);
  });
});
