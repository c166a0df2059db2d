// Runs every *.bench.js here, each in a process of its own. `npm run bench -- modbus` picks by name.
const { fork } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

function measureInChild(file) {
  return new Promise((resolve) => {
    let rows;
    const child = fork(__filename, ['--measure', file]);
    child.on('message', (message) => (rows = message));
    child.on('exit', () => resolve(rows));
  });
}

function printTable(rows) {
  const lines = [
    ['Measure', 'Ours', 'Against', 'Ratio', 'Target', 'Met'],
    ...rows.map((row) => [
      row.measure,
      row.ours,
      row.reference,
      row.ratio.toFixed(2),
      row.target,
      row.met ? 'yes' : 'NO',
    ]),
  ];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  for (const line of lines)
    console.log(`| ${line.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}

async function runAll(names) {
  const files = fs.readdirSync(__dirname).filter((file) => file.endsWith('.bench.js'));
  const chosen = files.filter((file) => names.length === 0 || names.some((name) => file.includes(name)));
  if (chosen.length === 0)
    throw new Error(`No benchmark is named ${names.join(', ')}; there are ${files.join(', ')}`);
  console.log(
    `Node ${process.version} on ${os.cpus().length} × ${os.cpus()[0].model.trim()}, ${os.type()}\n`,
  );
  const rows = [];
  for (const file of chosen) {
    console.error(`Measuring ${file}…`);
    const measured = await measureInChild(file);
    if (measured) rows.push(...measured);
    else {
      console.error(`${file} failed`);
      process.exitCode = 1;
    }
  }
  printTable(rows);
}

if (process.argv[2] === '--measure') {
  require(path.join(__dirname, process.argv[3]))
    .measure()
    .then((rows) => process.send(rows, () => process.exit(0)));
} else {
  runAll(process.argv.slice(2));
}
