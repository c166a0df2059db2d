const fc = require('fast-check');

const step = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const speed = fc.constantFrom(300, 900, -600);
const weighted = (weight, arbitrary) => ({ weight, arbitrary });

const action = fc.oneof(
  weighted(10, step('run', { speed, wait: fc.boolean() })),
  weighted(
    6,
    step('stop', { command: fc.constantFrom('stop', 'stop', 'quick-stop', 'coast'), wait: fc.boolean() }),
  ),
  weighted(3, step('setpoint', { speed })),
  weighted(4, step('reset')),
  weighted(2, step('reset-elsewhere')),
  weighted(2, step('jog')),
  weighted(1, step('read')),
  weighted(3, step('trip')),
  weighted(2, step('power-cycle')),
  weighted(1, step('sto')),
  weighted(2, step('sto-release')),
  weighted(2, step('silence')),
  weighted(1, step('slow', { lateMs: fc.constantFrom(30, 200) })),
  weighted(
    4,
    step('disturb', {
      effect: fc.constantFrom(
        { lost: true },
        { lost: true },
        { duplicated: true },
        { delayMs: 20 },
        { delayMs: 250 },
      ),
      direction: fc.constantFrom('to-drive', 'to-master', 'both'),
      percent: fc.constantFrom(100, 30, 10),
      seed: fc.noShrink(fc.integer({ min: 1, max: 2 ** 30 })),
    }),
  ),
  weighted(5, step('mend')),
  weighted(2, step('redeploy')),
  weighted(1, step('delete-node')),
  weighted(1, step('stall', { durationMs: fc.constantFrom(300, 1500) })),
);

/** Short pauses land inside an exchange of frames; long ones let watchdogs and timeouts act. */
const pauseMs = fc.constantFrom(0, 0.05, 0.2, 2, 12, 40, 120, 300, 700, 1500, 4000);

const scenario = fc.record({
  through: fc.constantFrom('drive-control', 'drive-control', 'drive-control', 'pdo-out'),
  // Most rules are about a motor that turns, and few random steps get that far.
  startsRunning: fc.constantFrom(true, true, false),
  steps: fc.array(fc.record({ action, pauseMs }), { minLength: 1, maxLength: 12, size: 'max' }),
});

module.exports = { scenario };
