// On a veth pair, the master runs 1 and 32 simulated inverters at a 4 ms cycle. Beside it, a bare timer sends one
// frame to the same simulator and reads it back. Periods come from the kernel's time stamps on the cable.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseCommand } = require('#lib/drive/commands');
const { EngineClient } = require('#lib/engine/client');
const { Command, encodeFrame } = require('#lib/ethercat/frame');
const { loadLibc } = require('#lib/transport/ethernet-libc');
const { PacketSocket } = require('#lib/transport/ethernet-socket');
const { run, startChild } = require('#test/system/child');
const { startSimulator } = require('#test/system/simulator-command');
const { vethPair } = require('#test/system/veth-pair');
const { delay, eventually } = require('#test/system/wait');

const CYCLE_MS = 4;
const [WARM_UP_MS, WINDOW_MS, ROUNDS] = [3000, 5000, 3];
const TARGET = 1.2;
/** Frames from the master that begin with a broadcast read: the first of each cycle. */
const CYCLE_STARTS = `ether proto 0x88a4 and ether[6] = 0x10 and ether[16] = ${Command.BRD}`;

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const positions = (count) => Array.from({ length: count }, (_, place) => place + 1);

async function observe(port, cpuMs) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-bench-'));
  const file = path.join(folder, 'cycle.pcap');
  await delay(WARM_UP_MS);
  const dump = startChild('dumpcap', ['-q', '-P', '-s', '64', '-i', port, '-f', CYCLE_STARTS, '-w', file]);
  try {
    await eventually(
      () => dump.stderr.includes('File:'),
      () => `dumpcap starts: ${dump.stderr}`,
    );
    const [cpuBefore, startMs] = [await cpuMs(), performance.now()];
    await delay(WINDOW_MS);
    const cpu = (100 * ((await cpuMs()) - cpuBefore)) / (performance.now() - startMs);
    await dump.stop();
    const gaps = await run('tshark', ['-n', '-r', file, '-T', 'fields', '-e', 'frame.time_delta']);
    const periods = gaps
      .trim()
      .split('\n')
      .slice(1)
      .map((seconds) => 1000 * seconds);
    if (periods.length === 0) throw new Error('No cycle was captured');
    return { cpu, median: quantile(periods, 0.5), p99: quantile(periods, 0.99) };
  } finally {
    await dump.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

async function bareLoop(port) {
  const frame = encodeFrame([{ command: Command.BRD, address: 0, data: Buffer.alloc(2) }]);
  let echoes = 0;
  const socket = new PacketSocket(await loadLibc(), port, () => echoes++);
  socket.listen();
  const timer = setInterval(() => socket.send(frame), CYCLE_MS);
  const result = await observe(port, () => (process.cpuUsage().user + process.cpuUsage().system) / 1000);
  clearInterval(timer);
  await socket.close();
  if (echoes === 0) throw new Error('No frame came back');
  return result;
}

async function master(port, count) {
  const client = new EngineClient({
    name: 'Bench',
    protocol: 'ethercat',
    transport: 'ethernet',
    port,
    options: { cycleMs: CYCLE_MS },
  });
  const states = new Map();
  const all = (state) => positions(count).every((address) => states.get(address) === state);
  try {
    for (const address of positions(count)) {
      const device = `drive-${address}`;
      await client.addDevice(device, {
        settings: { name: device, address, profile: 'fuji-opc-etc2', watchdogMs: 3000 },
      });
      client.subscribe('status', { device, intervalMs: 250 }, ({ state }) => states.set(address, state));
    }
    await eventually(() => all('stopped'), 'all drives are online');
    const command = parseCommand({ command: 'run', speed: 300, wait: true });
    await Promise.all(
      positions(count).map((address) => client.request('command', `drive-${address}`, command, 'bench')),
    );
    const result = await observe(port, async () => (await client.request('health')).engine.cpuMs);
    if (!all('running')) throw new Error('A drive stopped during the measurement');
    return result;
  } finally {
    await client.close();
  }
}

/** The two take turns, so that a change in the machine's load meets both. Each figure is the median of the rounds. */
async function compare({ prefix, master: port, drives }, count) {
  const chain = positions(count).map((position) => `fuji-opc-etc2@${position}`);
  const simulator = await startSimulator(['--protocol', 'ethercat', '--port', drives, ...chain], { prefix });
  const rounds = { bareLoop: [], master: [] };
  try {
    for (let round = 0; round < ROUNDS; round++)
      for (const [name, results] of Object.entries(rounds))
        results.push(
          JSON.parse(
            await run(prefix[0], [
              ...prefix.slice(1),
              process.execPath,
              __filename,
              name,
              port,
              String(count),
            ]),
          ),
        );
  } finally {
    await simulator.stop();
  }
  const middle = (results, key) =>
    quantile(
      results.map((result) => result[key]),
      0.5,
    );
  const words = (results) =>
    `${middle(results, 'p99').toFixed(2)} ms (median ${middle(results, 'median').toFixed(2)} ms, CPU ${middle(results, 'cpu').toFixed(1)}%)`;
  const ratio = middle(rounds.master, 'p99') / middle(rounds.bareLoop, 'p99');
  return {
    measure: `EtherCAT 99th-percentile period at a ${CYCLE_MS} ms cycle, ${count} running ${count === 1 ? 'drive' : 'drives'}`,
    ours: words(rounds.master),
    reference: `a bare timer loop, ${words(rounds.bareLoop)}`,
    ratio,
    target: `at most ${TARGET.toFixed(2)}`,
    met: ratio <= TARGET,
  };
}

async function measure() {
  const cable = await vethPair();
  try {
    return [await compare(cable, 1), await compare(cable, 32)];
  } finally {
    await cable.stop();
  }
}

if (require.main === module) {
  const [name, port, count] = process.argv.slice(2);
  ({ bareLoop, master })[name](port, Number(count)).then((result) => console.log(JSON.stringify(result)));
}

module.exports = { measure };
