import type { Socket } from 'node:net';
import { readBoolean, readChoice, readNumber } from '../../model/options';
import { serialFraming } from '../../transport/serial-framing';
import type { Serve } from '../command/served';
import { openServedSerial } from '../command/served-serial';
import { listenTcp } from '../command/served-tcp';
import { RtuRequests, TcpRequests } from './frames';
import { ModbusNetwork } from './network';
import { Pacer } from './pacer';

function serveModbusTcp(network: ModbusNetwork, socket: Socket): void {
  const stream = new TcpRequests();
  socket.on('data', (chunk) => {
    const requests = stream.split(chunk);
    if (!requests) return void socket.destroy();
    for (const request of requests)
      network.request(request.address, request.pdu, (reply) => socket.write(request.wrap(reply)));
  });
}

/** Gives the function that takes the stream's bytes. With a `pacer`, replies come as late as on a serial line. */
function rtuReceiver(
  network: ModbusNetwork,
  write: (frame: Buffer) => void,
  pacer?: Pacer,
): (chunk: Buffer) => void {
  const stream = new RtuRequests();
  const reply = pacer ? (frame: Buffer) => pacer.at(pacer.occupy(frame), () => write(frame)) : write;
  return (chunk) => {
    for (const frame of stream.split(chunk)) {
      pacer?.occupy(frame);
      network.requestRtu(frame, reply);
    }
  };
}

/** Options: `framing`, `gateway` as on the bus node, and `paced` for a port that has no speed of its own. */
export const serve: Serve = async (settings, clock) => {
  const { options } = settings;
  const line = {
    bitrate: readNumber('Bit rate', settings.bitrate, { min: 1200, max: 115200, default: 19200 }),
    framing: readChoice('framing', options.framing, ['8N2', '8E1', '8O1', '8N1'], '8N2'),
  };
  const gateway = readChoice('gateway', options.gateway, ['modbus-tcp', 'rtu-over-tcp'], 'modbus-tcp');
  const pacer = readBoolean('paced', options.paced, false) ? new Pacer(line, clock) : undefined;
  const network: ModbusNetwork = new ModbusNetwork(line, clock, async () => {
    pacer?.close();
    await port.close();
  });

  const openSerialPort = async (): Promise<{ close(): Promise<void> }> => {
    const data = rtuReceiver(network, (frame) => serial.write(frame), pacer);
    const serial = await openServedSerial(
      settings,
      { baudRate: line.bitrate, ...serialFraming(line.framing) },
      { data },
      clock,
    );
    return serial;
  };
  const onClient = (socket: Socket): void => {
    if (gateway === 'modbus-tcp') serveModbusTcp(network, socket);
    else
      socket.on(
        'data',
        rtuReceiver(network, (frame) => socket.write(frame), pacer),
      );
  };
  const port = await (settings.transport === 'serial'
    ? openSerialPort()
    : listenTcp(settings.port, onClient));
  return network;
};
