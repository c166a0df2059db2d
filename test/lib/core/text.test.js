const assert = require('node:assert/strict');
const { parseBoolean, parseNumber, parseQuantity, quote } = require('#lib/core/text');

describe('Text as people type it', () => {
  it('reads a number however it is written', () => {
    for (const text of [
      '900',
      ' 900\r\n',
      '+900',
      '900.0',
      '9e2',
      '0x384',
      '384h',
      '９００',
      '\ufeff900',
      '900\u00a0',
    ]) {
      assert.equal(parseNumber(text), 900, JSON.stringify(text));
    }
    assert.equal(parseNumber('\u2212900'), -900);
  });

  it('reads no number from what is empty or ambiguous', () => {
    for (const input of [
      '',
      ' ',
      '1,500',
      '1 500',
      '1.2.3',
      'Infinity',
      '1e999',
      NaN,
      null,
      true,
      [900],
      '9O0',
    ]) {
      assert.equal(parseNumber(input), undefined, String(input));
    }
  });

  it('parts a number from its unit', () => {
    assert.deepEqual(parseQuantity('30Hz'), { value: 30, unit: 'Hz' });
    assert.deepEqual(parseQuantity(' -12.5 ％'), { value: -12.5, unit: '%' });
    assert.equal(parseQuantity('1,500 rpm'), undefined);
  });

  it('reads yes and no, and nothing else', () => {
    assert.deepEqual(['TRUE', ' no', 1, '0', 'maybe', '', 2].map(parseBoolean), [
      true,
      false,
      true,
      false,
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('keeps a quoted value short', () => {
    assert.ok(quote('x'.repeat(10000)).length < 70);
    assert.deepEqual([[1], {}, Buffer.alloc(1), null].map(quote), [
      'an array',
      'an object',
      'a buffer',
      'null',
    ]);
  });
});
