const assert = require('node:assert/strict');
const fc = require('fast-check');
const { SlcanFirmware } = require('#lib/simulator/command/slcan-firmware');
const { SocketcandSession } = require('#lib/simulator/command/socketcand-session');
const { MemoryCanBus } = require('#lib/transport/memory-can');
const { frameOf, textOf } = require('#test/can-text');
const { VirtualClock } = require('#test/virtual-clock');

const slcan = (busBitrate) => (port, write) => (port.open(), new SlcanFirmware(port, write, busBitrate));
const socketcand = (port, write, clock) => new SocketcandSession(port, write, clock);

/** `exchange` gives what the host gets back for its text and for a frame from a drive. */
function setUp(makeGateway) {
  const clock = new VirtualClock();
  const bus = new MemoryCanBus(clock);
  const [drive, heard, output] = [bus.port('drive'), [], []];
  drive.frame.on((frame) => heard.push(textOf(frame)));
  drive.open();
  const gateway = makeGateway(bus.port('master'), (text) => output.push(text), clock);
  const exchange = async (text, ...fromDrive) => {
    gateway.receive(Buffer.from(text));
    for (const frame of fromDrive) drive.send(frameOf(frame));
    await clock.advance(1);
    return output.splice(0).join('');
  };
  return { clock, gateway, heard, exchange };
}

describe('simulator command: slcan adapter', () => {
  it('passes frames only while its channel is open', async () => {
    const { heard, exchange } = setUp(slcan());
    assert.equal(await exchange('t0800\rO\rC\r', '701#05'), '\x07\x07\x07');
    assert.equal(await exchange('S4\rO\rS5\rt00020101\rr7011\r', '701#05'), '\r\r\x07z\rz\rt701105\r');
    assert.equal(await exchange('C\rL\rt0800\r', '701#05'), '\r\r\x07t701105\r');
    assert.deepEqual(heard, ['000#0101', '701#R1']);
  });

  it('is deaf and mute at the wrong bit rate, and after losing its power', async () => {
    const { gateway, heard, exchange } = setUp(slcan(250000));
    assert.equal(await exchange('S4\rO\rt0800\r', '701#05'), '\r\rz\r');
    assert.equal(await exchange('C\rS5\rO\r', '701#05'), '\r\r\rt701105\r');
    gateway.powerOff();
    assert.equal(await exchange('t0800\r', '701#05'), '\x07');
    assert.deepEqual(heard, []);
  });

  it('keeps a bounded number of frames for a host that does not read', async () => {
    const text = await setUp(slcan()).exchange('S4\rO\r', ...Array(1000).fill('080#'));
    assert.equal(text.match(/t0800/g).length, 256);
  });
});

describe('simulator command: socketcand server', () => {
  it('greets, opens, and holds frames back until the client has read its answer', async () => {
    const { clock, heard, exchange } = setUp(socketcand);
    assert.equal(await exchange('< send 80 0 >', '701#05'), '< hi >< error unknown command >');
    assert.equal(await exchange('< open can0 >< rawmode >', '701#05'), '< ok >< ok >');
    await clock.advance(100);
    assert.match(await exchange('< send 0 2 1 5 >', '701#05', '701#R1'), /^< frame 701 \d+\.\d{6} 05 >$/);
    assert.equal(await exchange('< send 0 3 1 >< echo >'), '< error malformed frame >< echo >');
    assert.deepEqual(heard, ['000#0105']);
  });

  it('answers a client that sends at once', async () => {
    const { heard, exchange } = setUp(socketcand);
    await exchange('< open can0 >< rawmode >< send 80 0 >');
    assert.deepEqual(heard, ['080#']);
  });
});

describe('simulator command: gateways', () => {
  it('still answer after arbitrary bytes', async () => {
    const property = fc.asyncProperty(fc.uint8Array({ maxLength: 600, size: 'max' }), async (noise) => {
      const [adapter, server] = [setUp(slcan()), setUp(socketcand)];
      await Promise.all([adapter.exchange(noise), server.exchange(noise)]);
      assert.match(await adapter.exchange('\rV\r'), /V0101\r$/);
      assert.equal(await server.exchange('< echo >'), '< echo >');
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });
});
