const assert = require('node:assert/strict');
const { systemClock } = require('#lib/core/clock');
const { socketcanAdapter } = require('#lib/transport/socketcan');
const { frameOf } = require('#test/can-text');
const { run, startChild } = require('#test/system/child');
const { eventually } = require('#test/system/wait');
const { watchedPort } = require('../../lib/transport/watched-port');

const NAME = 'vcan7';
const FRAMES = ['601#4000100000000000', '080#', '701#R1', '1ABCDEF0#0102'];
const link = (words) => run('ip', ['link', ...words.split(' ')]);

describe('the SocketCAN transport, against can-utils', () => {
  let watched;
  const until = (pattern) =>
    eventually(
      () => pattern.test(watched.states.at(-1)),
      () => `${pattern} after ${watched.states}`,
    );
  const hears = async (text) => {
    await run('cansend', [NAME, text]);
    await eventually(() => watched.frames.at(-1) === text, `${text} is heard`);
  };

  beforeEach(async () => {
    await link(`add ${NAME} up type vcan`);
    watched = watchedPort(socketcanAdapter(NAME, 500_000, systemClock), systemClock);
    await until(/^up/);
  });
  afterEach(async () => {
    await watched.port.close();
    await link(`delete ${NAME}`);
  });

  it('exchanges data, empty, remote and extended frames, and does not hear itself', async () => {
    const dump = startChild('candump', ['-L', NAME]);
    try {
      const dumped = () => dump.stdout.match(/\S+#\S*/g) ?? [];
      await eventually(() => watched.port.send(frameOf('7FF#')) && dumped().length, 'candump listens');
      for (const text of FRAMES) assert.ok(watched.port.send(frameOf(text)));
      await eventually(() => dumped().includes(FRAMES.at(-1)));
      assert.deepEqual(dumped().slice(-FRAMES.length), FRAMES);
    } finally {
      await dump.stop();
    }
    for (const text of FRAMES) await hears(text);
    assert.deepEqual(watched.frames, FRAMES);
  });

  it('says that the interface is down, refuses frames, and reopens when it is up', async () => {
    await link(`set ${NAME} down`);
    await until(/vcan7 is down; bring it up with "ip link set vcan7 up/);
    assert.equal(watched.port.send(frameOf('201#0F00')), false);
    await link(`set ${NAME} up`);
    await until(/^up/);
    await hears('701#05');
  });

  it('reopens when the interface goes and comes back, as a replugged adapter does', async () => {
    await link(`delete ${NAME}`);
    await until(/there is no CAN interface vcan7/);
    await link(`add ${NAME} up type vcan`);
    await until(/^up/);
    await hears('701#05');
  });
});
