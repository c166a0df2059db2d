import { isIPv6 } from 'node:net';
import { tidy } from '../core/text';
import { badSetting } from '../model/options';

export interface HostPort {
  host: string;
  port: number;
}

/** Reads `host:port` or `[::1]:port`. With a default, `host` or a bare port number will do. Throws `CONFIG`. */
export function parseHostPort(input: string, defaults: Partial<HostPort> = {}): HostPort {
  const text = tidy(input)
    .replace(/^tcp:\/\//i, '')
    .replace(/^(?=\d+$)/, ':');
  const parts = /^(?:\[([^\]]+)\]|([\w.-]*))\s*(?::\s*(\d+))?$/.exec(text);
  const host = parts?.[1] ?? (parts?.[2] || defaults.host);
  const port = parts?.[3] ? Number(parts[3]) : defaults.port;
  if (!text || !parts || !host || !port || port > 65535 || (parts[1] && !isIPv6(host))) {
    const example = `${defaults.host ?? '192.168.0.10'}:${defaults.port ?? 502}`;
    throw badSetting('Port', input, `a host and a TCP port from 1 to 65535, such as ${example}`);
  }
  return { host, port };
}

export function formatHostPort({ host, port }: HostPort): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
