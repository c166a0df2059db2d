const { createInterface } = require('node:readline');
const { startChild } = require('./child');

const SIMULATOR = require.resolve('#lib/simulator/command/main');

/**
 * Starts `drive-simulator` with these arguments, and resolves once it serves.
 * `prefix` is a command to run it under, such as `['ip', 'netns', 'exec', name]`.
 */
async function startSimulator(args, { prefix = [] } = {}) {
  const [command, ...rest] = [...prefix, process.execPath, SIMULATOR, ...args.map(String)];
  const child = startChild(command, rest);
  const lines = createInterface({ input: child.process.stdout })[Symbol.asyncIterator]();
  const nextLine = async () => {
    const { value, done } = await lines.next();
    if (!done) return value;
    await child.exited;
    throw new Error(`drive-simulator ended: ${child.stderr}`);
  };
  const type = async (line) => {
    child.process.stdin.write(`${line}\n`);
    const reply = await nextLine();
    if (reply.startsWith('error: ')) throw new Error(reply);
    return reply;
  };
  return {
    child,
    banner: await nextLine(),
    /** Types a fault, such as `trip 1`. */
    type,
    inspect: async (address = '') => JSON.parse(await type(`inspect ${address}`)),
    stop: child.stop,
  };
}

module.exports = { SIMULATOR, startSimulator };
