const assert = require('node:assert/strict');
const { readArguments } = require('#lib/simulator/command/arguments');

const read = (line) => readArguments(line.split(' ').filter(Boolean));
const drivesOf = (line) => read(line).drives.map(({ profile, address }) => `${profile}@${address}`);

describe('simulator command: arguments', () => {
  it('serves the three CANopen drives by socketcand when given nothing', () => {
    assert.deepEqual([read('').protocol, read('').transport], ['canopen', 'socketcand']);
    assert.deepEqual(drivesOf(''), ['fuji-opc-cop2@1', 'mitsubishi-fr-a8nca@2', 'sumitomo-smartris@3']);
  });

  it('stays on loopback unless a host is given', () => {
    assert.equal(read('').port, '127.0.0.1:29536');
    assert.equal(read('--port 4000').port, '127.0.0.1:4000');
    assert.equal(read('--protocol Modbus').port, '127.0.0.1:5020');
    assert.equal(read('--port plc').port, 'plc:29536');
  });

  it('gives a drive with no address the lowest free one', () => {
    assert.deepEqual(drivesOf('cia402 CIA402@1 cia402:0x10 cia402'), [
      'cia402@2',
      'cia402@1',
      'cia402@16',
      'cia402@3',
    ]);
  });

  it('passes on the bit rate and options', () => {
    const { bitrate, options } = read('--bitrate=9600 --option parity=even --option stopBits=1');
    assert.deepEqual([bitrate, options], [9600, { parity: 'even', stopBits: '1' }]);
  });

  for (const [line, message] of [
    ['--speed 3', /Unknown option '--speed'$/],
    ['--port', /argument missing/],
    ['--protocol profinet', /one of canopen, devicenet/],
    ['--protocol modbus --transport slcan', /on modbus.*one of tcp, serial/],
    ['--transport socketcan', /"--port" is empty.*vcan0/],
    ['--port 70000', /1 to 65535/],
    ['--bitrate fast', /--bitrate/],
    ['--option parity', /key=value/],
    ['cia402@128', /from 1 to 127/],
    ['cia402@', /address of cia402" is empty/],
    ['cia402@2 fuji-opc-cop2@2', /two drives have address 2/],
    ['--eds a.eds fuji-opc-cop2', /no drive takes --eds; name generic or cia402/],
    ['--product 7', /give the file with --eds/],
    ['@2', /is not a drive/],
  ]) {
    it(`refuses ${line}`, () => assert.throws(() => read(line), { code: 'CONFIG', message }));
  }
});
