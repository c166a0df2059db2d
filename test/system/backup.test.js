const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { NodeRedProcess, eventually } = require('#test/node-red-process');
const { RESAVED } = require('#test/sample-files');

describe('drive-backup in a real Node-RED', () => {
  let folder;
  let nodeRed;
  before(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'backup-'))));
  after(async () => {
    await nodeRed?.stop();
    fs.rmSync(folder, { recursive: true });
  });

  it('restores from a file that its own file nodes wrote, and that Notepad saved as UTF-16', async () => {
    const file = { filename: path.join(folder, 'conveyor.json'), filenameType: 'str' };
    const job = (action, next = []) => ({
      id: action,
      type: 'drive-backup',
      device: 'device',
      action,
      wires: [next],
    });
    nodeRed = await NodeRedProcess.start([
      { id: 'bus', type: 'drive-bus', protocol: 'canopen', transport: 'simulator' },
      {
        id: 'device',
        type: 'drive-device',
        name: 'Förderband',
        bus: 'bus',
        address: 1,
        profile: 'fuji-opc-cop2',
      },
      { id: 'sdo', type: 'sdo', device: 'device', parameter: 'F03', wires: [[]] },
      job('backup', ['format']),
      { id: 'format', type: 'json', property: 'payload', action: 'str', pretty: true, wires: [['save']] },
      { id: 'save', type: 'file', ...file, overwriteFile: 'true', encoding: 'none', wires: [[]] },
      { id: 'load', type: 'file in', ...file, format: 'utf8', encoding: 'none', wires: [['restore']] },
      job('restore', ['compare']),
      job('compare'),
    ]);
    await nodeRed.send('backup');
    const text = () => (fs.existsSync(file.filename) ? fs.readFileSync(file.filename, 'utf8') : '');
    await eventually(() => text().endsWith('\n}'));
    fs.writeFileSync(file.filename, RESAVED['as UTF-16 LE'](text().replaceAll('\n', '\r\n')));
    await nodeRed.ask('sdo', { action: 'write', payload: '75 Hz' });

    await nodeRed.send('load');
    assert.equal((await nodeRed.untilMessage('compare')).payload.same, true);
    const [{ payload }] = nodeRed.sentBy('restore');
    assert.deepEqual(
      payload.written.map(({ code, actual }) => [code, actual]),
      [['F03', 750]],
    );
    assert.equal((await nodeRed.ask('sdo', { action: 'read' })).payload, 600);
  });
});
