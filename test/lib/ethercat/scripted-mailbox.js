const { Mailbox } = require('#lib/ethercat/mailbox');
const { Registers } = require('#lib/ethercat/registers');
const { SdoClient } = require('#lib/ethercat/sdo');
const { hexOf } = require('#test/bytes');
const { VirtualClock } = require('#test/virtual-clock');

const [OUT, IN, STATUS] = [0x1000, 0x1400, 0x080d];

/** An SDO client whose slave answers the nth message with the nth list of `replies`. It shares no code with the simulator. */
function scriptedMailbox(replies, length = 32) {
  const clock = new VirtualClock();
  const slave = { clock, written: [], waiting: [], emergencies: [], errors: { shortFrames: 0 } };
  const carryOut = (register, data) => {
    if (register === STATUS) return Buffer.of(slave.waiting.length ? 0x08 : 0, 1);
    // What lies beyond a message is left over from earlier ones.
    if (register === IN) return Buffer.concat([slave.waiting.shift(), Buffer.alloc(length, 0xee)], length);
    if (register !== OUT || data.length !== length) throw new Error(`${data.length} bytes at ${register}`);
    slave.written.push(hexOf(data.subarray(0, 6 + data.readUInt16LE(0))));
    slave.waiting.push(...(replies[slave.written.length - 1] ?? []));
    return data;
  };
  const request = async (_command, address, data) => ({
    data: carryOut(address >>> 16, data),
    workingCounter: 1,
  });
  const registers = new Registers(
    { clock, errors: slave.errors, request },
    0x1001,
    new AbortController().signal,
  );
  const mailbox = new Mailbox(registers, { out: { address: OUT, length }, in: { address: IN, length } });
  const sdo = new SdoClient(mailbox, { timeoutMs: 100, onEmergency: (each) => slave.emergencies.push(each) });
  return Object.assign(slave, {
    read: async (index, subindex = 0) => hexOf(await clock.settle(sdo.upload({ index, subindex }))),
    write: (index, subindex, data) => clock.settle(sdo.download({ index, subindex }, data)),
  });
}

module.exports = { scriptedMailbox };
