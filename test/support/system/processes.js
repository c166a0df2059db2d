const fs = require('node:fs');

function statOf(pid) {
  try {
    const [state, parent] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
    return { state, parent: Number(parent) };
  } catch {
    return undefined;
  }
}

/** An orphan that has ended stays listed where nothing reaps it, as in many containers. */
function isAlive(pid) {
  return (statOf(pid)?.state ?? 'Z') !== 'Z';
}

function childrenOf(parent) {
  const pids = fs.readdirSync('/proc').map(Number).filter(Number.isInteger);
  return pids.filter((pid) => statOf(pid)?.parent === parent);
}

/** Files, sockets, pipes and ports. */
function countOpenFiles(pid) {
  return fs.readdirSync(`/proc/${pid}/fd`).length;
}

module.exports = { isAlive, childrenOf, countOpenFiles };
