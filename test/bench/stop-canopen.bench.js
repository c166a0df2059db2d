// The drive answers in 10 ms. The stop comes once the reads wait in the engine, or in the same turn as they do.
const { delay } = require('#test/system/wait');
const { READS, StopRace, stopRow } = require('./support/stop-race');

const ANSWER_MS = 10;
const QUEUEING_MS = 200;
const ENABLE_OPERATION = 0x08;

exports.measure = async () => {
  const race = await StopRace.start({
    protocol: 'canopen',
    profiles: ['fuji-opc-cop2'],
    parameters: ['0x1000'],
    isStop: ({ id, hex }) => id === 0x301 && !(Buffer.from(hex, 'hex')[0] & ENABLE_OPERATION),
    isRead: ({ id, hex }) => id === 0x601 && hex.startsWith('40001000'),
  });
  const slowDown = () => race.farEnd.call('inject', 1, 'slow', ANSWER_MS);
  let reads;
  const queue = () => void (reads = Promise.all(Array.from({ length: READS }, () => race.read())));
  // At the drive's pace, the reads that are left would take ten seconds in each round.
  const after = async () => {
    await race.farEnd.call('inject', 1, 'resume');
    await reads;
    await slowDown();
  };

  await slowDown();
  const transactionMs = await race.transactionMs();
  const idle = await race.stops();
  const queued = await race.stops({ before: () => (queue(), delay(QUEUEING_MS)), after });
  const together = await race.stops({ before: queue, after });
  await race.close();
  return [
    stopRow('queued on CANopen', { idle, behind: queued, transactionMs }),
    stopRow('sent with it in one turn, on CANopen', { idle, behind: together, transactionMs }),
  ];
};
