// Runs Node-RED on loopback with this package and the demo. The user's edits stay in .node-red/.
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const userDir = path.resolve(process.env.DRIVES_USER_DIR || path.join(root, '.node-red'));
const { name, version, devDependencies } = require('../package.json');

const DASHBOARD = '@flowfuse/node-red-dashboard';

function readPort(text) {
  const port = Number(text?.trim() || 1880);
  if (Number.isInteger(port) && port >= 1 && port <= 65535) return port;
  console.error(`PORT is "${text}"; it must be a number from 1 to 65535.`);
  process.exit(1);
}

function install(packageName, folder) {
  const place = path.join(userDir, 'node_modules', packageName);
  fs.mkdirSync(path.dirname(place), { recursive: true });
  // A link from before the clone was moved points nowhere.
  if (fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(place);
  if (!fs.existsSync(place)) fs.symlinkSync(folder, place, 'junction');
}

function createOnce(file, contents) {
  if (!fs.existsSync(path.join(userDir, file))) fs.writeFileSync(path.join(userDir, file), contents);
}

const port = readPort(process.env.PORT);
const demo = (file) => fs.readFileSync(path.join(root, 'demo', file));
install(name, root);
install(DASHBOARD, path.dirname(require.resolve(`${DASHBOARD}/package.json`)));
const dependencies = { [name]: version, [DASHBOARD]: devDependencies[DASHBOARD] };
createOnce('package.json', JSON.stringify({ private: true, dependencies }, null, 2));
createOnce('settings.js', demo('settings.js'));
createOnce('flows.json', demo('flows.json'));

console.log(`The editor will be at http://127.0.0.1:${port}/ and the operator page at /dashboard.`);
const redScript = require.resolve('node-red/red.js');
process.argv = [
  process.argv[0],
  redScript,
  '--userDir',
  userDir,
  '--port',
  String(port),
  ...process.argv.slice(2),
];
require(redScript);
