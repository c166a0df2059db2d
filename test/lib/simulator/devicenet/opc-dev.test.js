const assert = require('node:assert/strict');
const { Bench } = require('#test/devicenet-bench');
const { SECTION_7_2_5, SECTION_7_3_1, fits } = require('#test/opc-dev-manual');

async function powered(options) {
  const bench = new Bench();
  const card = bench.card(options);
  await bench.clock.advance(2010);
  const expect = async (line, ...replies) => assert.deepEqual(await bench.ask(line), replies, line);
  return { bench, card, expect };
}

/** With a poll connection that times out after 400 ms. */
async function polled(options) {
  const parts = await powered(options);
  await parts.expect('5FE 00 4B 03 01 03 00', '5FB 00 CB 00');
  await parts.expect('5FC 00 10 05 02 09 64 00', '5FB 00 90 64 00');
  const poll = async (outputs) => (await parts.bench.ask(`5FD ${outputs}`, 20))[0].replace(/^3FF /, '');
  return { ...parts, poll };
}

describe('the simulated OPC-DEV', () => {
  it('answers the driving pattern of section 7.3.1', async () => {
    const { poll } = await polled({ y98: 0 });
    for (const [outputs, expected] of SECTION_7_3_1) {
      let inputs = await poll(outputs);
      // A step with a literal speed is the end of a ramp.
      for (let polls = 0; polls < 200 && !expected.includes('*') && inputs !== expected; polls++)
        inputs = await poll(outputs);
      assert.ok(fits(inputs, expected), `${outputs} gave ${inputs}, not ${expected}`);
    }
  });

  for (const [name, steps] of Object.entries(SECTION_7_2_5)) {
    it(`answers the ${name} function code access of section 7.2.5`, async () => {
      const { poll } = await polled({ simulatedOutput: 104, simulatedInput: 105 });
      for (const [outputs, expected] of steps) {
        await poll(outputs);
        assert.equal(await poll(outputs), expected);
      }
    });
  }

  it('is deaf during its two address checks, and defends its address afterwards', async () => {
    const bench = new Bench();
    bench.card();
    await bench.clock.advance(1500);
    assert.deepEqual(bench.lines, Array(2).fill('5FF 00 3F 01 3F 51 00 00'));
    assert.deepEqual(await bench.ask('5FE 00 4B 03 01 01 00', 600), []);
    assert.deepEqual(await bench.ask('5FF 00 00 00 78 56 34 12'), ['5FF 80 3F 01 3F 51 00 00']);
  });

  it('gives the error codes of table 8.1, and its name in fragments', async () => {
    const { expect } = await polled();
    await expect('5FC 40 0E 01 01 01', '5FB 40 8E 3F 01');
    await expect('5FC 00 0E 01 01 07', '5FB 80 00 8E 07 4F 50 43 2D');
    await expect('5FC 80 C0 00', '5FB 80 81 44 45 56');
    await expect('5FC 80 C1 00');
    await expect('5FC 00 0D 29 01 03', '5FB 00 94 08 FF');
    await expect('5FC 00 10 29 01 06 01', '5FB 00 94 0E FF');
    await expect('5FC 00 10 2A 01 08 01', '5FB 00 94 13 FF');
    await expect('5FC 00 0E 01 01 63', '5FB 00 94 14 FF');
    await expect('5FC 00 10 29 01 03 00 00', '5FB 00 94 15 FF');
    await expect('5FC 00 0E 63 01 01', '5FB 00 94 16 FF');
    await expect('5FC 00 10 64 04 63 00 00', '5FB 00 94 1F 02');
    await expect('5FC 00 10 64 03 0E 00 00', '5FB 00 94 1F 03');
    await expect('5FC 00 10 64 04 03 FF FF', '5FB 00 94 1F 08');
    await expect('5FC 00 0E 64 04 63', '5FB 00 94 1F 21');
    await expect('5FC 00 10 2A 01 16 10', '5FB 00 94 20 FF');
  });

  it('refuses a second master, and polls before the packet rate is set', async () => {
    const { expect } = await powered();
    await expect('5FE 00 4B 03 01 03 00', '5FB 00 CB 00');
    await expect('5FE 05 4B 03 01 01 05', '5FB 05 94 0C 01');
    await expect('5FE 00 4B 03 01 01 00', '5FB 00 94 0B 02');
    await expect('5FD 61 00 08 07');
  });

  it('drops an idle explicit connection, however much it is polled', async () => {
    const { poll, expect } = await polled();
    for (let polls = 0; polls < 510; polls++) await poll('60 00 00 00');
    await expect('5FC 00 0E 01 01 01');
  });

  // prettier-ignore
  for (const [o27, direction, faultCode] of [[0, 0, 35], [3, 1], [10, 0, 35], [13, 0], [14, 1], [15, -1]]) {
    it(`reacts to a lost link as table 9.1 says for o27 = ${o27}`, async () => {
      const { bench, card, poll } = await polled({ o27 });
      await poll('61 00 2C 01');
      await bench.clock.advance(30000);
      assert.deepEqual([Math.sign(card.inspect().speedRpm) || 0, card.inspect().faultCode], [direction, faultCode]);
    });
  }
});
