// A real engine polls eight drives over a pseudo-terminal. The simulator command, in another process,
// holds each reply back for as long as the exchange would take at 19200 bit/s.
const { EngineClient } = require('#lib/engine/client');
const { ptyPair } = require('#test/system/pty-pair');
const { startSimulator } = require('#test/system/simulator-command');
const { delay, eventually } = require('#test/system/wait');

const ADDRESSES = [1, 2, 3, 4, 5, 6, 7, 8];
const DEAD = 4;
const WINDOW_MS = 15000;
/** A request of 8 bytes, a reply of 35, and 3.5 characters of silence after each, at 11 bits for each. */
const LIMIT_PER_S = 19200 / ((8 + 35 + 7) * 11);

async function measureOn(port, simulator) {
  const client = new EngineClient({ name: 'Bench', protocol: 'modbus', transport: 'serial', port });
  const polls = new Map();
  /** Each unit's answered polls for each second. */
  const rates = async () => {
    ADDRESSES.forEach((address) => polls.set(address, 0));
    const startMs = performance.now();
    await delay(WINDOW_MS);
    return ADDRESSES.map((address) => (1000 * polls.get(address)) / (performance.now() - startMs));
  };
  try {
    for (const address of ADDRESSES) {
      const device = `drive-${address}`;
      await client.addDevice(device, { settings: { name: device, address, profile: 'sumitomo-smartris' } });
      client.subscribe('process', { device, fields: [], mode: 'cycle', intervalMs: 100 }, () =>
        polls.set(address, (polls.get(address) ?? 0) + 1),
      );
    }
    await eventually(() => polls.size === ADDRESSES.length, 'all drives are polled');
    const healthy = await rates();
    await simulator.type(`silence ${DEAD}`);
    return { healthy, withDead: await rates() };
  } finally {
    await client.close();
  }
}

async function measure() {
  const cable = await ptyPair();
  const simulator = await startSimulator([
    ...['--protocol', 'modbus', '--transport', 'serial', '--port', cable.drive, '--option', 'paced=true'],
    ...ADDRESSES.map((address) => `sumitomo-smartris@${address}`),
  ]);
  try {
    const { healthy, withDead } = await measureOn(cable.master, simulator);
    const total = healthy.reduce((sum, rate) => sum + rate);
    const [worst] = ADDRESSES.map((address, at) => ({ address, after: withDead[at], before: healthy[at] }))
      .filter(({ address }) => address !== DEAD)
      .sort((one, other) => one.after / one.before - other.after / other.before);
    return [
      {
        measure: 'Modbus polls per second on a line paced at 19200 bit/s',
        ours: `${total.toFixed(1)}/s`,
        reference: `the line's limit, ${LIMIT_PER_S.toFixed(1)}/s`,
        ratio: total / LIMIT_PER_S,
        target: 'at least 0.90',
        met: total / LIMIT_PER_S >= 0.9,
      },
      {
        measure: 'Poll rate of the worst of seven Modbus units, from the moment the eighth dies',
        ours: `${worst.after.toFixed(2)}/s`,
        reference: `with all eight alive, ${worst.before.toFixed(2)}/s`,
        ratio: worst.after / worst.before,
        target: 'at least 0.80',
        met: worst.after / worst.before >= 0.8,
      },
    ];
  } finally {
    await simulator.stop();
    await cable.close();
  }
}

module.exports = { measure };
