import { DriveError, toDriveError } from '../lib/core/errors';
import { quote } from '../lib/core/text';
import { formatAddress, parseAddress } from '../lib/dictionary/address';
import type { Parameter } from '../lib/dictionary/parameter';
import type { ListedParameter, Reading } from '../lib/drive/parameters';
import { toWire } from '../lib/drive/values';
import type { DeviceFacts } from '../lib/engine/api';
import { clientOf } from '../runtime/config-nodes';
import { deviceOf, textsIn, type Call } from './call';
import { canStartMotor } from './run-commands';
import type { ReadingView, ValueView } from './views';

const MOST_READS = 50;
const OWNER = 'editor';

function viewOf({ value, ...rest }: Reading): ReadingView {
  if (typeof value === 'object') return { ...rest, value: Buffer.from(value).toString('hex') };
  // JSON would make null of NaN and Infinity.
  return { ...rest, value: typeof value === 'number' && !Number.isFinite(value) ? String(value) : value };
}

export async function describe(call: Call): Promise<DeviceFacts> {
  const device = deviceOf(call);
  return clientOf(device).request('describe', device.id);
}

export async function list(call: Call): Promise<ListedParameter[]> {
  const device = deviceOf(call);
  return clientOf(device).request('list', device.id);
}

/** One at a time, so that the flow's requests get in between, and a parameter that fails costs only itself. */
export async function read(call: Call): Promise<ValueView[]> {
  const device = deviceOf(call);
  const client = clientOf(device);
  const values: ValueView[] = [];
  let silence: DriveError | undefined;
  for (const address of textsIn(call, 'addresses', MOST_READS)) {
    try {
      if (silence) throw silence;
      const readings = await client.request('read', device.id, [{ parameter: address }]);
      values.push(...readings.map((reading) => ({ ...viewOf(reading), address })));
    } catch (error) {
      const failure = toDriveError(error);
      if (failure.code === 'OFFLINE' || failure.code === 'TIMEOUT') silence = failure;
      values.push({ address, problem: failure.message, code: failure.code, absent: failure.absent });
    }
  }
  return values;
}

/** Takes an address and not a name, so that the parameter that is checked is the one that is written. */
async function writable(call: Call): Promise<Parameter> {
  const { address: typed } = call.body;
  const address = typeof typed === 'string' ? parseAddress(typed) : undefined;
  if (!address) throw new DriveError('INVALID', `${quote(typed)} is not a parameter's address`);
  const name = formatAddress(address);
  const listed = (await list(call)).find((each) => each.address === name);
  const known: ListedParameter = listed ?? { address: name, name, access: 'rw' };
  if (canStartMotor(known)) {
    // No node would own that run, so closing the page or deleting a node would not end it.
    throw new DriveError(
      'UNSUPPORTED',
      `${known.name} can start the motor, so the editor does not write it; use a drive-control node`,
    );
  }
  if (known.role === 'command' || known.role === 'trigger') await requireAtRest(call, known.name);
  const { access } = known;
  return { ...known, address, access: access === 'rww' || access === 'rwr' ? 'rw' : access };
}

/** A drive that is held at zero or in position would follow a setpoint at once, past the device's limits. */
async function requireAtRest(call: Call, name: string): Promise<void> {
  const { state, drive } = (await describe(call)).status;
  if (state === 'running' || state === 'stopping') {
    throw new DriveError(
      'BUSY',
      `${name} can move the motor while ${drive} is enabled; stop the drive first`,
    );
  }
}

/** What a write would put on the wire, for the user to confirm. It writes nothing. */
export async function check(call: Call): Promise<ReadingView> {
  const device = deviceOf(call);
  const parameter = await writable(call);
  const address = formatAddress(parameter.address);
  const dataType =
    parameter.dataType ??
    (await clientOf(device).request('read', device.id, [{ parameter: address }]))[0]?.dataType;
  if (dataType === undefined) throw new DriveError('INVALID', `the type of ${address} is not known`);
  const { value } = toWire(parameter, dataType, call.body.value);
  return viewOf({ address, name: parameter.name, dataType, value });
}

export async function write(call: Call): Promise<ReadingView[]> {
  const device = deviceOf(call);
  const request = { parameter: formatAddress((await writable(call)).address), value: call.body.value };
  return (await clientOf(device).request('write', device.id, [request], OWNER)).map(viewOf);
}

export async function store(call: Call): Promise<object> {
  const device = deviceOf(call);
  await clientOf(device).request('act', device.id, 'store');
  return {};
}
