const { objectAt } = require('#lib/dictionary/address');
const { DataType } = require('#lib/dictionary/data-types');

const TYPES = {
  i8: DataType.INTEGER8,
  i16: DataType.INTEGER16,
  i32: DataType.INTEGER32,
  u8: DataType.UNSIGNED8,
  u16: DataType.UNSIGNED16,
  u32: DataType.UNSIGNED32,
};

const COMMON = {
  1000: ['u32 ro', 0x192],
  1001: ['u8 ro'],
  '100C': ['u16 rw'],
  '100D': ['u8 rw'],
  6007: ['i16 rw', 1],
  '603F': ['u16 ro'],
  6040: ['u16 rw'],
  6041: ['u16 ro'],
  6060: ['i8 rw'],
  6061: ['i8 ro'],
};

/** A drive with no PDOs, as an EDS would describe it. `objects` are like `{'6046:2': ['u32 rw', default, more]}`. */
function describedDrive(objects) {
  const parameters = Object.entries({ ...COMMON, ...objects }).map(([address, [kind, value, more]]) => {
    const [index, subindex = 0] = address.split(':');
    const [type, access] = kind.split(' ');
    return {
      address: objectAt(parseInt(index, 16), Number(subindex)),
      name: `Object ${address}`,
      dataType: TYPES[type],
      access,
      default: value,
      ...more,
    };
  });
  return { format: 'eds', parameters };
}

const VELOCITY_MODE = {
  6042: ['i16 rw'],
  6044: ['i16 ro'],
  '6046:1': ['u32 rw'],
  '6046:2': ['u32 rw', 1800],
  '6048:1': ['u32 rw', 1800],
  '6048:2': ['u16 rw', 2],
  '6049:1': ['u32 rw', 1800],
  '6049:2': ['u16 rw', 2],
};

module.exports = { describedDrive, VELOCITY_MODE };
