const assert = require('node:assert/strict');
const { failure } = require('#test/rig');
const { Wire } = require('./wire');

const WAITING = '> 7E5#04 00 00 00 00 00 00 00';
const THE_ONLY_ONE = `${WAITING}
  > 7E5#04 01 00 00 00 00 00 00
  > 7E5#5D 00 00 00 00 00 00 00
  < 7E4#5D 78 56 34 12 00 00 00`;

describe('CANopen LSS', () => {
  let wire;
  beforeEach(() => (wire = new Wire()));
  const act = (name, argument, script) =>
    wire.answer(wire.master.actions[name].run(argument), `${script}\n${WAITING}`);

  it('gives the only device a node id, and stores nothing unasked', async () => {
    const script = `${THE_ONLY_ONE}
      > 7E5#11 05 00 00 00 00 00 00
      < 7E4#11 00 00 00 00 00 00 00`;
    assert.deepEqual(await act('lss-set-node-id', '5', script), { nodeId: 5, stored: false });
  });

  it('picks a device by its identity, sets its bit rate and stores it', async () => {
    const argument = {
      vendorId: 0x25e,
      productCode: 2,
      revision: 3,
      serialNumber: '0x12345678',
      bitrate: 125000,
      store: true,
    };
    const script = `${WAITING}
      > 7E5#40 5E 02 00 00 00 00 00
      > 7E5#41 02 00 00 00 00 00 00
      > 7E5#42 03 00 00 00 00 00 00
      > 7E5#43 78 56 34 12 00 00 00
      < 7E4#44 00 00 00 00 00 00 00
      > 7E5#13 00 04 00 00 00 00 00
      < 7E4#13 00 00 00 00 00 00 00
      > 7E5#17 00 00 00 00 00 00 00
      < 7E4#17 00 00 00 00 00 00 00`;
    assert.deepEqual(await act('lss-set-bitrate', argument, script), { bitrate: 125000, stored: true });
  });

  it('changes nothing when two devices answer', () =>
    failure(
      act('lss-set-node-id', 5, `${THE_ONLY_ONE}\n< 7E4#5D 79 56 34 12 00 00 00`),
      'INVALID',
      /several/,
    ));

  it('puts a refusal into words', () => {
    const script = `${THE_ONLY_ONE}
      > 7E5#13 00 01 00 00 00 00 00
      < 7E4#13 01 00 00 00 00 00 00`;
    return failure(act('lss-set-bitrate', 800000, script), 'REJECTED', /800000 bit\/s: it does not support/);
  });

  it('sends nothing for a bad argument', async () => {
    for (const argument of [0, 128, '', 1.5, { nodeId: 5, vendorId: 1 }, { nodeId: 5, store: 'perhaps' }])
      await failure(wire.master.actions['lss-set-node-id'].run(argument), 'INVALID');
    await failure(wire.master.actions['lss-set-bitrate'].run(125), 'INVALID');
    assert.deepEqual(wire.sent, []);
  });
});
