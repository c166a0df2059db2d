const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { run } = require('./child');

function pcapOf(linkType, records) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const packets = records.flatMap(({ time, packet }) => [
    words(Math.floor(time / 1000), Math.floor((time % 1000) * 1000), packet.length, packet.length),
    packet,
  ]);
  return Buffer.concat([words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, linkType), ...packets]);
}

/**
 * What Wireshark makes of a capture: a file's path, or `{ linkType, records: [{ time, packet }] }`.
 * Gives a row for each frame: `protocols`, `info`, `malformed`, `expert` and each of `fields`.
 * CAN needs `args: ['-d', 'can.subdissector,canopen']`.
 */
async function tshark(capture, { args = [], fields = [] } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-pcap-'));
  try {
    const file = typeof capture === 'string' ? capture : path.join(folder, 'capture.pcap');
    if (file !== capture) fs.writeFileSync(file, pcapOf(capture.linkType, capture.records));
    const columns = ['frame.protocols', '_ws.col.Info', '_ws.malformed', '_ws.expert.message', ...fields];
    const wanted = columns.flatMap((column) => ['-e', column]);
    const text = await run('tshark', ['-n', '-r', file, ...args, '-T', 'fields', ...wanted]);
    return text
      .split('\n')
      .filter(Boolean)
      .map((line) => {
        const [protocols, info, malformed, expert, ...values] = line.split('\t');
        const extra = Object.fromEntries(fields.map((field, place) => [field, values[place]]));
        return { protocols, info, malformed: malformed !== '', expert, ...extra };
      });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

module.exports = { tshark };
