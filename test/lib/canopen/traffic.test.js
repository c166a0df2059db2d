const assert = require('node:assert/strict');
const { Rig } = require('#test/rig');
const { Wire } = require('./wire');

const FRAMES = [
  ['000#0100', 'NMT start, all nodes'],
  ['000#8101', 'NMT reset-node'],
  ['080#', 'SYNC'],
  ['081#1023030000000000', 'EMCY 2310h continuous overcurrent, register 03h'],
  ['181#37027CFC', 'TPDO1 statusword = 0237h, speed = -900'],
  ['181#37', 'TPDO1, too short: 37'],
  ['181#R4', 'TPDO1 request'],
  ['302#0102', 'RPDO2 01 02'],
  ['601#2B4060000F000000', 'SDO write 6040h Controlword = 000Fh'],
  ['581#6040600000000000', 'SDO write confirmed 6040h Controlword'],
  ['602#4048600200000000', 'SDO read 6048h:2'],
  ['582#4108100008000000', 'SDO reply 1008h, 8 bytes follow'],
  ['582#8048600202000106', 'SDO abort 6048h:2: the object is read-only (SDO abort 06010002h)'],
  ['602#A300000000000000', 'SDO block start'],
  ['582#8141424344454647', 'SDO block segment 1: 41 42 43 44 45 46 47'],
  ['582#C1C3310000000000', 'SDO block end'],
  ['702#00', 'Boot-up'],
  ['702#7F', 'Heartbeat pre-operational'],
  ['702#R1', 'Guarding request'],
  ['702#85', 'Guarding reply operational'],
  ['7E5#1105000000000000', 'LSS configure node id 11 05 00 00 00 00 00 00'],
  ['18FF0001#AA', 'Extended frame 18FF0001h AA'],
];

describe('CANopen traffic', () => {
  it('puts each service into words', async () => {
    const wire = new Wire();
    await wire.connect();
    const texts = [];
    wire.master.traffic.on(({ text }) => texts.push(text));
    for (const [frame] of FRAMES) wire.receive(frame);
    assert.deepEqual(
      texts,
      FRAMES.map(([, text]) => text),
    );
  });

  it('gives the keypad code of a parameter that has one', async () => {
    const rig = await Rig.start({ protocol: 'canopen' }, [{ profile: 'fuji-opc-cop2' }]);
    const texts = [];
    rig.bus.master.traffic.on(({ text }) => texts.push(text));
    await rig.drives[0].read('F03');
    assert.ok(texts.includes('SDO read 5F04h:4 F03 Maximum frequency'), texts.join('\n'));
  });
});
