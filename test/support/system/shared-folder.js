const fs = require('node:fs');
const path = require('node:path');

/** A file in the folder of vendors' files and tools, which is not part of this repository. */
function shared(...parts) {
  const folder = process.env.DRIVES_SHARED ?? path.join(__dirname, '..', '..', '..', '..', 'shared');
  const file = path.resolve(folder, ...parts);
  if (!fs.existsSync(file)) throw new Error(`${file} is missing; set DRIVES_SHARED to the shared folder`);
  return file;
}

module.exports = { shared };
