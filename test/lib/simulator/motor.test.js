const assert = require('node:assert/strict');
const { Motor } = require('#lib/simulator/motor');
const { VirtualClock } = require('#test/virtual-clock');

const RATES = { accelRpmPerS: 600, decelRpmPerS: 1200 };

describe('simulated motor', () => {
  let clock, motor;
  beforeEach(() => {
    clock = new VirtualClock();
    motor = new Motor(clock);
  });

  it('reverses through rest, with each ramp at its own rate', async () => {
    motor.rampTo(600, RATES);
    await clock.advance(1000);
    motor.rampTo(-600, RATES);
    await clock.advance(250);
    assert.deepEqual([motor.speedRpm, motor.trend], [300, -1]);
    await clock.advance(750);
    assert.deepEqual([motor.speedRpm, motor.trend], [-300, 1]);
  });

  it('settles once however often a command is repeated, and then keeps no timer', async () => {
    let settled = 0;
    motor.settled.on(() => settled++);
    for (let repeat = 0; repeat < 20; repeat++) {
      motor.rampTo(600, RATES);
      await clock.advance(100);
    }
    assert.deepEqual([settled, motor.turns, clock.pendingTimers], [1, 15, 0]);
  });

  it('ends a move on its target, also one too short to reach its speed', async () => {
    for (const turns of [50, 49.5]) {
      motor.moveTo(turns, 600, RATES);
      await clock.advance(6000);
      assert.deepEqual([motor.turns, motor.atRest], [turns, true]);
    }
  });

  it('coasts with no torque or current', async () => {
    motor.rampTo(600, RATES);
    await clock.advance(1000);
    motor.coast();
    await clock.advance(100);
    assert.deepEqual([motor.speedRpm, motor.torquePercent, motor.currentPercent], [500, 0, 0]);
  });
});
