import { DriveError } from '../core/errors';
import { loadOptional } from './optional-module';

/** The Linux calls behind a packet socket. Each gives -1 on failure. Tests put their own in its place. */
export interface Libc {
  errno(): number;
  socket(domain: number, type: number, protocol: number): number;
  bind(fd: number, address: Buffer, length: number): number;
  ioctl(fd: number, request: number, argument: Buffer): number;
  send(fd: number, data: Buffer, length: number, flags: number): number;
  recv(fd: number, data: Buffer, length: number, flags: number): number;
  /** These two block, so they run in the thread pool. */
  poll(entry: Buffer, timeoutMs: number, done: () => void): void;
  close(fd: number, done: () => void): void;
}

let loaded: Libc | undefined;

export async function loadLibc(platform: string = process.platform): Promise<Libc> {
  if (platform !== 'linux') {
    throw new DriveError(
      'CONFIG',
      'EtherCAT on a network port works only on Linux; run Node-RED on Linux, or choose the simulator transport',
    );
  }
  if (loaded) return loaded;
  const koffi = await loadOptional('koffi', () => import('koffi'));
  // The C library that Node.js itself runs on, whether that is glibc or musl.
  const library = koffi.load(null);
  const poll = library.func('int poll(void *, unsigned long, int)');
  const close = library.func('int close(int)');
  return (loaded = {
    errno: () => koffi.errno(),
    socket: library.func('int socket(int, int, int)'),
    bind: library.func('int bind(int, const void *, unsigned int)'),
    ioctl: library.func('int ioctl(int, unsigned long, void *)'),
    send: library.func('long send(int, const void *, size_t, int)'),
    recv: library.func('long recv(int, void *, size_t, int)'),
    poll: (entry, timeoutMs, done) => void poll.async(entry, 1, timeoutMs, done),
    close: (fd, done) => void close.async(fd, done),
  });
}
