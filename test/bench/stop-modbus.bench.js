// On Modbus the stop needs the line that the reads occupy. Each read that ends is replaced, so 1,000 always wait.
const assert = require('node:assert/strict');
const { READS, StopRace, stopRow } = require('./support/stop-race');

exports.measure = async () => {
  const race = await StopRace.start({
    protocol: 'modbus',
    profiles: ['sumitomo-smartris', 'generic'],
    // Registers that touch would be read together.
    parameters: Array.from({ length: READS }, (_, place) => `input:${2 * place}`),
    isStop: ({ hex }) => hex.startsWith('010600420000'),
    isRead: ({ hex }) => hex.startsWith('0204'),
  });
  const transactionMs = await race.transactionMs();
  const idle = await race.stops();
  let closing = false;
  const keepReading = async () => {
    while (!closing) await race.read().catch((error) => assert.ok(closing, error));
  };
  for (let reader = 0; reader < READS; reader++) void keepReading();
  const behind = await race.stops({ before: () => assert.equal(race.waitingReads, READS) });
  closing = true;
  await race.close();
  return [stopRow('queued on Modbus at 19200 bit/s', { idle, behind, transactionMs })];
};
