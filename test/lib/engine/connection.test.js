const assert = require('node:assert/strict');
const v8 = require('node:v8');
const { parseCommand } = require('#lib/drive/commands');
const { Connection, READS_IN_A_TURN } = require('#lib/engine/connection');
const { failure, outcome } = require('#test/rig');
const { VirtualClock } = require('#test/virtual-clock');

describe('A burst of reads for the engine', () => {
  const COUNT = 3 * READS_IN_A_TURN + 1;
  let clock, connection, sent, endEngine, reads;
  const read = (parameter) => connection.call('read', ['device', [{ parameter }]]);
  const methods = () => sent.map(({ method }) => method);

  beforeEach(() => {
    [clock, sent] = [new VirtualClock(), []];
    const launch = ({ onExit }) => {
      endEngine = () => onExit('SIGKILL');
      return { send: (message) => v8.serialize(message) && message.kind === 'call' && sent.push(message) };
    };
    connection = new Connection({}, 'Line', { onEnd() {} }, launch, clock);
    reads = Array.from({ length: COUNT }, (_, place) => outcome(read(place)));
  });

  it('is overtaken by a stop, and follows in order', async () => {
    void connection.call('command', ['device', parseCommand('stop'), 'node']);
    assert.deepEqual(methods(), [...Array(READS_IN_A_TURN).fill('read'), 'command']);
    await clock.advance(1);
    const order = sent.filter(({ method }) => method === 'read').map(({ args }) => args[1][0].parameter);
    assert.deepEqual(order, [...Array(COUNT).keys()]);
  });

  it('is not overtaken by a write', () => {
    void connection.call('write', ['device', [{ parameter: 'F03', value: 50 }], 'node']);
    assert.deepEqual(methods(), [...Array(COUNT).fill('read'), 'write']);
  });

  it('refuses a waiting read that is not plain data, and no other', async () => {
    const refused = failure(read(Symbol('F03')), 'INVALID', /not plain data/);
    await clock.advance(1);
    await refused;
    assert.equal(sent.length, COUNT);
  });

  it('is answered, and not sent on, when the engine ends', async () => {
    endEngine();
    await clock.advance(1);
    assert.deepEqual(await Promise.all(reads), Array(COUNT).fill('OFFLINE'));
    assert.equal(sent.length, READS_IN_A_TURN);
  });
});
