const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseHostPort } = require('#lib/transport/host-port');
const { createCanTransport } = require('#lib/transport/open-can');
const { parseSocketcandAddress } = require('#lib/transport/socketcand-codec');
const { VirtualClock } = require('#test/virtual-clock');

describe('transport settings', () => {
  it('reads an address as people type it', () => {
    for (const text of ['plc:502', ' plc : 502 ', 'tcp://plc:502', 'ｐｌｃ：５０２']) {
      assert.deepEqual(parseHostPort(text), { host: 'plc', port: 502 });
    }
    assert.deepEqual(parseHostPort('[::1]:502'), { host: '::1', port: 502 });
    assert.deepEqual(parseSocketcandAddress('pi/can1'), { host: 'pi', port: 29536, bus: 'can1' });
  });

  it('refuses an address that is none', () => {
    for (const text of ['', 'plc', '502', 'plc:0', 'plc:65536', '[plc]:502', 'a b:502']) {
      assert.throws(() => parseHostPort(text), { code: 'CONFIG' }, text);
    }
    assert.throws(() => parseSocketcandAddress('pi/can0 >< send'), { code: 'CONFIG' });
  });

  it('gives an address or CONFIG for any text', () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom(...'a1:/[]. 6') }), (text) => {
      try {
        const { host, port } = parseSocketcandAddress(text);
        return host !== '' && port >= 1 && port <= 65535;
      } catch (error) {
        return error.code === 'CONFIG';
      }
    });
    fc.assert(property, { seed: 3, numRuns: 1000 });
  });

  it('checks the settings of a CAN port, and opens nothing yet', () => {
    const clock = new VirtualClock();
    const good = { transport: 'slcan', port: 'COM3', bitrate: 125000, options: {} };
    assert.equal(createCanTransport(good, clock).send({ id: 1, data: Buffer.alloc(0) }), false);
    for (const bad of [
      { transport: 'tcp' },
      { port: ' ' },
      { bitrate: 125 },
      { options: { serialSpeed: 'fast' } },
    ]) {
      assert.throws(() => createCanTransport({ ...good, ...bad }, clock), { code: 'CONFIG' });
    }
    assert.equal(clock.pendingTimers, 0);
  });
});
