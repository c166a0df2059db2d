import { formatAddress } from '../../dictionary/address';
import type { DeviceDescription } from '../../dictionary/device-description';
import { Dictionary } from '../../dictionary/dictionary';
import type { Parameter, Role } from '../../dictionary/parameter';
import { OBJECTS } from './objects';

const STANDARD: readonly Parameter[] = Object.values(OBJECTS);
const TRIGGERS = new Set([0x1003, 0x1010, 0x1011, 0x1023, 0x1024, 0x1f50, 0x1f51]);
/** Offsets, touch probe, interpolation data and buffer, and outputs. */
const COMMANDS = new Set([0x60b0, 0x60b1, 0x60b2, 0x60b8, 0x60c1, 0x60c4, 0x60fe]);
/** Each further axis repeats the profile's objects this much higher. */
const AXIS_SPAN = 0x800;
const ACTING_NAME =
  /\b(command|cmd|control ?word|target|set ?point|reset|clear|erase|save|store|restore|execute|trigger|start|run|go|jog|(auto-? ?)?tun(e|ing)|calibrat\w*|boot\w*|password)\b/i;
const LINK_NAME = /\b(node ?-?id|(baud|bit) ?rate)\b/i;

// A file does not say what writing an object does. A vendor's own that sounds like an act is never restored.
function roleOf({ address, name }: Parameter): Role | undefined {
  if (address.space !== 'object') return undefined;
  const { index } = address;
  if (index < 0x2000) return TRIGGERS.has(index) ? 'trigger' : 'communication';
  if (index >= 0x6000 && index < 0xa000) {
    const onFirstAxis = 0x6000 + (index % AXIS_SPAN);
    const twin = STANDARD.find(
      (each) => each.address.space === 'object' && each.address.index === onFirstAxis,
    );
    return COMMANDS.has(onFirstAxis) ? 'command' : twin?.role;
  }
  const words = name.replace(/_/g, ' ').replace(/([a-z])([A-Z])/g, '$1 $2');
  if (LINK_NAME.test(words)) return 'communication';
  return ACTING_NAME.test(words) ? 'trigger' : undefined;
}

function merged(described: Parameter, known: Parameter | undefined): Parameter {
  const writable = described.access === 'rw' || described.access === 'wo';
  const role = known?.role ?? described.role ?? (writable ? roleOf(described) : undefined);
  if (!known) return { ...described, role };
  const { runBits, guardsLink, timeoutMs, meanings, unit, scale } = known;
  return {
    ...{ runBits, guardsLink, timeoutMs, meanings, unit, scale },
    ...described,
    role,
    dataType: described.dataType ?? known.dataType,
    aliases: [...(described.aliases ?? []), known.name],
  };
}

/** The file's objects with what the standard adds to them; without a file, the standard's. `common` are the bus's own. */
export function standardDictionary(
  description: DeviceDescription | undefined,
  common: readonly Parameter[],
): Dictionary {
  const known = new Map(
    [...common, ...STANDARD].map((parameter) => [formatAddress(parameter.address), parameter]),
  );
  const listed = description
    ? description.parameters.map((parameter) =>
        merged(parameter, known.get(formatAddress(parameter.address))),
      )
    : [...known.values()].map((parameter) => ({ optional: true, ...parameter }));
  // Whatever the file leaves out, a write to the controlword stays under the motion rules.
  return new Dictionary('object', [OBJECTS.controlword, OBJECTS.statusword, ...listed]);
}
