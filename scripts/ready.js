// Makes a fresh clone ready: installs when the lock file is newer than node_modules, then builds.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const changedAt = (file) => fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') - 5000) {
  console.log('Installing dependencies…');
  execSync('npm install --include=dev --no-save', { cwd: root, stdio: 'inherit' });
}
require('./build');
