const { spawn } = require('node:child_process');

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Starts a program that cannot outlive the tests. `exited` and `stop()` give `{ code, signal }`. */
function startChild(command, args, options) {
  const child = spawn(command, args, options);
  running.add(child);
  const handle = {
    process: child,
    stdout: '',
    stderr: '',
    ended: false,
    exited: new Promise((resolve) => {
      child.on('error', (error) => (handle.stderr += `${error.message}\n`));
      child.on('close', (code, signal) => {
        running.delete(child);
        handle.ended = true;
        resolve({ code, signal });
      });
    }),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return handle.exited;
    },
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => (handle[stream] += text));
  }
  child.stdin?.on('error', () => {});
  return handle;
}

/** Runs a program to its end, and gives what it printed. It throws if the program fails. */
async function run(command, args, options) {
  const child = startChild(command, args, options);
  const { code } = await child.exited;
  if (code !== 0) throw new Error(`${command} ended with ${code}:\n${child.stdout}${child.stderr}`);
  return child.stdout;
}

module.exports = { run, startChild };
