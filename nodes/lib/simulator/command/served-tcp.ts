import { createServer, type Socket } from 'node:net';
import { DriveError, ignore } from '../../core/errors';
import { parseHostPort } from '../../transport/host-port';

const REMEDIES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'is in use; choose another port, or end the program that has it',
  EACCES: 'needs more rights; choose a port above 1023',
  EADDRNOTAVAIL: 'is not an address of this computer; choose one that is',
};

/** Listens on `host:port`. Closing also ends every connection. */
export async function listenTcp(
  address: string,
  onClient: (socket: Socket) => void,
): Promise<{ close(): Promise<void> }> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    clients.add(socket);
    socket.on('error', ignore).on('close', () => clients.delete(socket));
    onClient(socket);
  });
  const { host, port } = parseHostPort(address);
  await new Promise<void>((resolve, reject) => {
    server.on('error', ({ code = '', message }: NodeJS.ErrnoException) =>
      reject(new DriveError('CONFIG', `${address} ${REMEDIES[code] ?? `cannot be served (${message})`}`)),
    );
    server.listen(port, host, resolve);
  });
  return {
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of clients) socket.destroy();
      }),
  };
}
