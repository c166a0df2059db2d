const assert = require('node:assert/strict');
const { watchRequests } = require('#test/modbus-script');
const { Rig, assertNear, outcome } = require('#test/rig');

describe('several drives on one Modbus line', () => {
  let rig, clock, requests;
  const start = async (count, options = {}, bus = {}) => {
    const devices = Array.from({ length: count }, () => ({ profile: 'sumitomo-smartris', options }));
    rig = await Rig.start({ protocol: 'modbus', ...bus }, devices);
    ({ clock } = rig);
    requests = watchRequests(rig);
  };
  const runAll = () =>
    clock.settle(
      Promise.all(rig.drives.map((drive) => drive.send({ command: 'run', speed: 900, wait: true }))),
    );
  const assertStillRunning = (drives) => {
    for (const { truth, settings } of drives)
      assert.deepEqual([truth.driven, truth.faultCode], [true, undefined], settings.name);
  };
  async function pollsIn(durationMs) {
    requests.length = 0;
    await clock.advance(durationMs);
    return rig.drives.map(
      ({ settings }) => requests.filter(({ address }) => address === settings.address).length,
    );
  }
  afterEach(async () => {
    assert.equal(rig.bus.simulation.collisions, 0);
    await rig.close();
  });

  for (const pollMs of [100, 250, 1000]) {
    it(`One Modbus unit is dead: it backs off, and the others keep their rate at ${pollMs} ms`, async () => {
      await start(8, { pollMs });
      const before = await pollsIn(20000);
      rig.drives[3].inject('silence');
      const after = await pollsIn(20000);
      after.forEach((polls, place) =>
        assert.ok(place === 3 || polls >= 0.8 * before[place], `${after} of ${before}`),
      );
      assert.ok(after[3] < 15, `${after[3]} calls to the dead unit`);
      rig.drives[3].inject('resume');
      await clock.until(() => rig.drives[3].status.online, 6000);
    });
  }

  for (const dead of [1, 4, 7]) {
    it(`keeps the others' watchdogs fed when ${dead} of 8 running drives die at once`, async () => {
      await start(8);
      await runAll();
      for (const drive of rig.drives.slice(0, dead)) drive.inject('silence');
      await clock.advance(30000);
      assertStillRunning(rig.drives.slice(dead));
    });
  }

  it('keeps the watchdogs fed on a line that is long and slow', async () => {
    await start(20, {}, { bitrate: 9600 });
    await runAll();
    rig.drives[0].inject('silence');
    await clock.advance(30000);
    assertStillRunning(rig.drives.slice(1));
  });

  it('keeps the watchdogs fed when the poll interval is long', async () => {
    await start(2, { pollMs: 1000 });
    await runAll();
    rig.drives[0].inject('silence');
    await clock.advance(30000);
    assertStillRunning(rig.drives.slice(1));
  });

  it('A slider sends hundreds of setpoints a second: the newest wins, and polls and parameters go on', async () => {
    await start(8);
    await runAll();
    const [first, second] = rig.drives;
    let speed = 1000;
    const slider = clock.every(2, () => void outcome(first.send(++speed)));
    await clock.advance(2000);
    assert.equal((await second.read('Maximum speed')).value, 4500);
    slider.cancel();
    await clock.advance(2000);
    assertNear(first.truth.speedRpm, speed, 0);
    assertStillRunning(rig.drives);
  });

  it('puts a stop next on the line, ahead of a thousand waiting reads', async () => {
    await start(8);
    await runAll();
    for (let count = 0; count < 1000; count++)
      void outcome(rig.drives[count % 8].sendRead(count % 3 ? 'Motor type' : 'Polarity'));
    await clock.advance(50);
    requests.length = 0;
    await rig.drives[5].command('stop');
    assert.ok(requests.findIndex(({ text }) => text.startsWith('06 06 00 42 00 00')) <= 1);
    assert.equal(rig.drives[5].truth.driven, false);
  });

  it('stops a live drive promptly while stops for dead ones are waiting', async () => {
    await start(8);
    await runAll();
    const live = rig.drives[7];
    for (const drive of rig.drives.slice(0, 7)) drive.inject('silence');
    for (const drive of rig.drives) void outcome(drive.send('stop'));
    // Each of the seven holds the line for one short wait, and not for the response timeout.
    await clock.until(() => !live.truth.driven, 7 * 75 + 20);
    await clock.advance(5000);
    assert.equal(live.truth.faultCode, undefined);
  });

  it('stays online with a unit that turns slow', async () => {
    await start(2);
    await runAll();
    rig.drives[0].inject('slow', 200);
    await clock.advance(10000);
    assert.deepEqual(
      rig.drives[0].links.map(({ event }) => event),
      ['online'],
    );
    assertStillRunning(rig.drives);
  });

  it("never takes a second copy of a reply for the next register's value", async () => {
    await start(1);
    const [drive] = rig.drives;
    rig.disturb((direction) => ({ duplicated: direction === 'to-drive' }));
    const names = ['Maximum speed', 'Firmware version', 'Modbus bit rate', 'Speed loop KP'];
    const readings = await clock.settle(Promise.all(names.map((name) => drive.sendRead(name))));
    assert.deepEqual(
      readings.map(({ value }) => value),
      [4500, 226, 192, 70],
    );
    // The copies run into our requests.
    rig.bus.simulation.collisions = 0;
  });

  it('reports its load and its errors', async () => {
    await start(1);
    await clock.advance(5000);
    const healthy = await rig.request('health');
    // A poll is 43 characters and two silences, of 11 bits each, ten times a second.
    assertNear(healthy.loadPercent, (50 * 11 * 10 * 100) / 19200, 2);
    rig.drives[0].inject('silence');
    await clock.advance(1000);
    assert.ok((await rig.request('health')).errors.timeouts >= healthy.errors.timeouts + 3);
  });
});
