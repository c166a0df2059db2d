const assert = require('node:assert/strict');
const fc = require('fast-check');
const { formatAddress, objectAt, parseAddress } = require('#lib/dictionary/address');
const { Dictionary } = require('#lib/dictionary/dictionary');

describe('Parameter addresses', () => {
  const spellings = {
    '0x6041': ['0x6041', '6041h', 'H6041', '6041', ' 0X6041 ', '６０４１ｈ', 0x6041, '6041:0'],
    '0x6048:2': ['6048:2', '6048sub2', '0x6048:0x02', '6048h:02', '6048.2'],
    '0x1003:16': ['1003sub10', '1003:16', '1003:10h'],
    '0x2A/1/7': ['0x2A/1/7', '42/1/7', '2Ah / 1 / 7'],
    'holding:0x0040': ['holding:0x40', 'Holding: 64', 'holding:40h'],
  };
  for (const [canonical, texts] of Object.entries(spellings)) {
    it(`reads ${canonical} as manuals print it`, () => {
      for (const text of [...texts, canonical])
        assert.equal(formatAddress(parseAddress(text)), canonical, text);
    });
  }

  it('refuses an address that is out of range, and does not wrap it', () => {
    for (const text of [
      '0x16041',
      '6048:256',
      '6048:-1',
      'holding:65536',
      '1/2',
      '1/2/256',
      5,
      0x6041 + 0.5,
      '',
    ]) {
      assert.equal(parseAddress(text), undefined, text);
    }
  });
});

describe('Dictionary', () => {
  const dictionary = new Dictionary('object', [
    { address: objectAt(0x6041), name: 'Statusword', access: 'ro' },
    { address: objectAt(0x6048, 2), name: 'Delta time', access: 'rw' },
    { address: objectAt(0x6049, 2), name: 'Delta time', access: 'rw' },
    { address: objectAt(0x5f02, 4), name: 'Maximum frequency', code: 'F03', access: 'rw' },
  ]);

  it('finds a name or a code in any case and spacing', () => {
    assert.equal(dictionary.find('status word').address.index, 0x6041);
    assert.equal(dictionary.find(' f03').name, 'Maximum frequency');
  });

  it('refuses a name that stands for several parameters, and lists them', () => {
    assert.throws(() => dictionary.find('Delta time'), { code: 'INVALID', message: /0x6048:2, 0x6049:2/ });
  });

  it('answers any text with a parameter or INVALID', () => {
    const finds = (input) => {
      try {
        return typeof dictionary.find(input).name === 'string';
      } catch (error) {
        return error.code === 'INVALID';
      }
    };
    fc.assert(fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.jsonValue()), finds), {
      seed: 1,
      numRuns: 500,
    });
  });
});
