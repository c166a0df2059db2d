import { DriveError, messageOf } from '../core/errors';

/**
 * Loads a native module that may be left out or built for another Node.js version:
 * `loadOptional('koffi', () => import('koffi'))`. Inside a `Reopener`, its `CONFIG` error becomes the wire state.
 */
export async function loadOptional<T>(name: string, load: () => Promise<T>, needs?: string): Promise<T> {
  try {
    return await load();
  } catch (error) {
    const [cause = ''] = messageOf(error).split('\n');
    const missing = cause.includes(`Cannot find module '${name}'`);
    const problem = missing ? 'is not installed' : `does not load (${cause})`;
    const command = `npm ${missing ? 'install' : 'rebuild'} ${name}`;
    throw new DriveError(
      'CONFIG',
      `the "${name}" module ${problem}; run "${command}" in the Node-RED user folder` +
        `${needs ? ` (it needs ${needs})` : ''} and restart Node-RED`,
    );
  }
}
