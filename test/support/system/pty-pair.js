const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { startChild } = require('./child');
const { eventually } = require('./wait');

/** Two serial ports joined by a cable. `unplug` makes both vanish, and `plug` brings them back at the same paths. */
async function ptyPair() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-pty-'));
  const [master, drive] = ['master', 'drive'].map((name) => path.join(folder, name));
  let socat;
  const pair = {
    master,
    drive,
    async plug() {
      socat = startChild('socat', [`pty,raw,echo=0,link=${master}`, `pty,raw,echo=0,link=${drive}`]);
      await eventually(() => {
        if (socat.ended) throw new Error(`socat ended: ${socat.stderr}`);
        return fs.existsSync(master) && fs.existsSync(drive);
      });
    },
    unplug: () => socat.stop(),
    async close() {
      await pair.unplug();
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  await pair.plug();
  return pair;
}

module.exports = { ptyPair };
