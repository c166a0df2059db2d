const assert = require('node:assert/strict');
const fs = require('node:fs');
const fc = require('fast-check');
const { readBackup } = require('#lib/backup/backup-file');
const { RESAVED } = require('#test/sample-files');

// Users keep such files for years. Never edit it; a new version gets a file of its own.
const bytes = fs.readFileSync(require.resolve('../../fixtures/backup-version-1.json'));
const text = bytes.toString();
const edited = (change) => ({ ...JSON.parse(text), ...change });
const valuesOf = ({ parameters }) => parameters.map(({ address, value }) => [address, value]);
const refuses = (input, message) => assert.throws(() => readBackup(input), { code: 'INVALID', message });

describe('a backup file', () => {
  it('of version 1 opens', () => {
    const backup = readBackup(bytes);
    assert.deepEqual(valuesOf(backup), [
      ['0x5F04:4', 750],
      ['0x5F04:8', 300],
      ['0x5F07:2', 4],
      ['0x5F0A:32', 7],
    ]);
    assert.deepEqual(
      backup.model.map(({ value }) => value),
      [6675, 150],
    );
    const { name, protocol, profile, vendorId } = backup.drive;
    assert.deepEqual([name, protocol, profile, vendorId], ['Förderband', 'canopen', 'fuji-opc-cop2', 606]);
  });

  it('is the same as bytes, as text and as an object, and with fields that it does not know', () => {
    for (const form of [text, JSON.parse(text), edited({ note: 'before the overhaul' })]) {
      assert.deepEqual(readBackup(form), readBackup(bytes));
    }
  });

  for (const [how, resave] of Object.entries(RESAVED)) {
    it(`is the same when saved again ${how}`, () => {
      assert.deepEqual(readBackup(resave(text)), readBackup(bytes));
      // A "read file" node decodes as UTF-8 unless it is told otherwise.
      assert.deepEqual(valuesOf(readBackup(resave(text).toString())), valuesOf(readBackup(bytes)));
    });
  }

  it('of a newer version is refused, with the remedy', () => {
    refuses(edited({ version: 2 }), /format version 2, and 1 is known; update node-red-drives/);
  });

  it('is refused wherever it is cut short', () => {
    for (let length = 1; length < text.trimEnd().length; length++) refuses(text.slice(0, length), /damaged/);
  });

  it('is refused when damaged, with the cause', () => {
    const entry = (more) => edited({ parameters: [{ address: '0x2000', value: 1 }, more] });
    refuses(' \r\n', /is empty/);
    refuses(Buffer.alloc(32 * 1024 * 1024 + 1), /larger than 32 MB/);
    refuses('[{"type": "tab"}]', /an array is not a backup/);
    refuses(edited({ format: 'other' }), /not a backup made by drive-backup/);
    refuses(edited({ version: undefined }), /format version undefined/);
    refuses(edited({ drive: {} }), /which drive/);
    refuses(
      edited({ drive: { protocol: 'a', profile: 'b', vendorId: 'Fuji' } }),
      /"Fuji" for the drive's vendorId/,
    );
    refuses(edited({ parameters: {} }), /no list of parameters/);
    refuses(edited({ parameters: [] }), /holds no parameters/);
    refuses(entry({ value: 1 }), /entry 2 .* undefined for its address/);
    refuses(entry({ address: '0x2001', value: null }), /0x2001 has null for its value/);
    refuses(entry({ address: '2000h', value: 2 }), /gives 0x2000 two different values/);
  });

  it('opens or is refused as invalid, whatever its bytes', () => {
    const spliced = fc
      .tuple(fc.nat(bytes.length), fc.nat(12), fc.uint8Array({ maxLength: 6 }))
      .map(([at, cut, put]) => Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]));
    const field = fc.constantFrom('version', 'time', 'drive', 'model', 'parameters');
    const replaced = fc
      .tuple(field, fc.jsonValue())
      .map(([key, value]) => JSON.stringify(edited({ [key]: value })));
    const property = fc.property(fc.oneof(fc.uint8Array({ maxLength: 200 }), spliced, replaced), (input) => {
      let backup;
      try {
        backup = readBackup(input);
      } catch (error) {
        return assert.equal(error.code, 'INVALID', error.stack);
      }
      assert.deepEqual(readBackup(JSON.stringify(backup)), backup);
    });
    fc.assert(property, { seed: 5, numRuns: 3000 });
  });
});
