const assert = require('node:assert/strict');
const { QUEUE_LIMIT } = require('#lib/core/request-queue');
const { LANE_LIMIT } = require('#lib/drive/command-lane');
const { describeEachDrive } = require('#test/each-drive');
const { outcome } = require('#test/rig');

/** Sends `count` messages at once, and counts their answers by outcome as they come. */
function flood(count, send) {
  const answers = {};
  const note = (code) => (answers[code] = (answers[code] ?? 0) + 1);
  const done = Promise.all(Array.from({ length: count }, (_, place) => outcome(send(place)).then(note)));
  return { answers, done };
}

describeEachDrive('Floods', (start, { readings, outputs }) => {
  const runThroughOutputs = async () => {
    const parts = await start({ copies: false });
    for (const values of outputs.run) await parts.drive.outputs(values);
    await parts.clock.until(() => parts.drive.truth.driven);
    return parts;
  };

  it('refuses reads beyond the limit at once, lets a stop through, and answers the rest', async () => {
    const { drive, clock } = await start({ copies: false });
    await drive.runAt(600);
    const { answers, done } = flood(QUEUE_LIMIT + 500, () => drive.sendRead(readings[0]));
    const stopped = outcome(drive.send('stop'));
    await clock.until(() => !drive.truth.driven, 200);
    await clock.until(() => answers.BUSY >= 490, 1);
    assert.equal(await clock.settle(stopped), 'ok');
    await clock.settle(done, 600000);
    assert.deepEqual(Object.keys(answers).sort(), ['BUSY', 'ok']);
    assert.ok(answers.ok >= QUEUE_LIMIT, `${answers.ok} were served`);
    assert.equal(drive.truth.faultCode, undefined);
  });

  it('lets no run word of a flood follow a stop', async () => {
    const { drive, clock } = await runThroughOutputs();
    const { answers, done } = flood(LANE_LIMIT * 3, () => drive.sendOutputs(outputs.run.at(-1)));
    const stopped = outcome(drive.sendOutputs(outputs.stop));
    await clock.until(() => !drive.truth.driven, 200);
    await clock.settle(done, 1000);
    assert.equal(await clock.settle(stopped), 'ok');
    assert.deepEqual(
      Object.keys(answers).filter((code) => !['ok', 'BUSY', 'SUPERSEDED'].includes(code)),
      [],
    );
    await clock.advance(3000);
    assert.deepEqual([drive.truth.driven, drive.truth.starts], [false, 1]);
  });
});
