const { run, startChild } = require('./child');
const { eventually } = require('./wait');

/**
 * An Ethernet cable in a network namespace of its own, which ends with the tests and needs no root.
 * `prefix` is the command that runs a program in there. `master` and `drives` name the two ends.
 */
async function vethPair() {
  const holder = startChild('unshare', ['--map-root-user', '--net', 'sh', '-c', 'echo ready; exec cat']);
  await eventually(() => holder.stdout || holder.ended, 'the namespace is made');
  if (holder.ended) throw new Error(`This user cannot make a network namespace: ${holder.stderr}`);
  const prefix = ['nsenter', `--target=${holder.process.pid}`, '--user', '--net', '--preserve-credentials'];
  const ip = (...args) => run(prefix[0], [...prefix.slice(1), 'ip', ...args]);
  const [master, drives] = ['ecmaster', 'ecdrives'];
  await ip('link', 'add', 'name', master, 'type', 'veth', 'peer', 'name', drives);
  for (const name of ['lo', master, drives]) await ip('link', 'set', name, 'up');
  await eventually(async () => (await ip('link')).match(/state UP/g)?.length === 2, 'both ends have a link');
  return { prefix, master, drives, ip, stop: holder.stop };
}

module.exports = { vethPair };
