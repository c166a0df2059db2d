const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { filesUnder, root } = require('../../scripts/files');

const editor = path.join(root, 'nodes', 'editor');
const read = (...parts) => fs.readFileSync(path.resolve(editor, ...parts), 'utf8');
const matches = (text, pattern) => [...text.matchAll(pattern)].map((parts) => parts[1]);

function flatten(value, key) {
  if (typeof value === 'string') return [[key, value]];
  return Object.entries(value).flatMap(([name, inner]) => flatten(inner, `${key}.${name}`));
}

function stringsOf(language) {
  const files = filesUnder(path.join(editor, 'locales', language)).filter((file) => file.endsWith('.json'));
  return new Map(files.flatMap((file) => flatten(JSON.parse(read(file)), path.parse(file).name)));
}

describe("the editor's wording", () => {
  const [english, japanese] = ['en-US', 'ja'].map(stringsOf);

  it('has every string in both languages, with the same blanks to fill', () => {
    const blanks = (strings) =>
      Object.fromEntries([...strings].map(([key, text]) => [key, matches(text, /\{(\w+)\}/g).sort()]));
    assert.deepEqual(blanks(japanese), blanks(english));
  });

  it('has every string that the code names', () => {
    const sources = filesUnder(editor).filter((file) => file.endsWith('.ts'));
    const named = sources.flatMap((file) =>
      matches(read(file), /'((?:common|sidebar|pdo)\.[\w.]+|(?<=\bt\(')[\w.-]+)'/g),
    );
    assert.ok(named.length > 100);
    assert.deepEqual(
      named.filter((key) => !english.has(key)),
      [],
    );
  });

  for (const type of Object.keys(require('../../package.json')['node-red'].nodes)) {
    it(`has help for ${type} that names the same things in both languages`, () => {
      const [one, other] = ['en-US', 'ja'].map((language) => read('locales', language, `${type}.html`));
      const codes = (help) =>
        new Set(matches(help, /<code\s*>(.*?)<\/code/gs).map((code) => code.replace(/\s+/g, ' ')));
      assert.match(other, /[ぁ-ん]/);
      assert.deepEqual(codes(other), codes(one));
    });
  }
});
