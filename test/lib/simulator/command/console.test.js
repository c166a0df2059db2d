const assert = require('node:assert/strict');
const { answer, CONSOLE_HELP } = require('#lib/simulator/command/console');
const { SIMULATED_EVENTS } = require('#lib/simulator/simulated-drive');

function setUp(...addresses) {
  const injected = [];
  const driveAt = (address) => ({
    inject: (event, code) => injected.push([address, event, code]),
    inspect: () => ({ speedRpm: address * 100 }),
  });
  const drives = new Map(addresses.map((address) => [address, driveAt(address)]));
  return { injected, type: (line) => answer(drives, line) };
}

describe('simulator command: typed lines', () => {
  it('injects faults and inspects, however the line is typed', () => {
    const { injected, type } = setUp(1, 2);
    assert.deepEqual([' TRIP  2 0x11\r', 'ｓｌｏｗ　１', 'inspect 2', ' '].map(type), [
      'ok',
      'ok',
      '{"speedRpm":200}',
      undefined,
    ]);
    assert.deepEqual(injected, [
      [2, 'trip', 17],
      [1, 'slow', undefined],
    ]);
  });

  it('needs no address where there is one drive', () => {
    assert.equal(setUp(5).type('inspect'), '{"speedRpm":500}');
  });

  it('names what is wrong with a line, and does nothing', () => {
    const { injected, type } = setUp(1, 2);
    assert.match(type('explode 1'), /^error: "explode" is not a command/);
    assert.match(type('trip'), /^error: the address is missing; give one of 1, 2/);
    assert.match(type('trip 9'), /^error: there is no drive at "9"/);
    assert.match(type('trip 1 oc1'), /^error: "oc1" is not a number/);
    assert.match(type('silence 1 2'), /^error: "2" is one word too many/);
    assert.deepEqual(injected, []);
  });

  it('has help for every event', () => {
    for (const event of SIMULATED_EVENTS) assert.ok(CONSOLE_HELP.includes(`  ${event} ADDRESS`), event);
  });
});
