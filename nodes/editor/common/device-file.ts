import { isBlank } from '../../lib/core/text';
import { isEnv, RED, type Properties } from './red';
import { ask } from './server';

/** A path that is a variable has no value yet, and only a user who may write can have a path read. */
export function canPreview({ content, file }: Readonly<Properties>): boolean {
  return !isBlank(content) || (!isBlank(file) && !isEnv(file) && RED.user.hasPermission('drives.write'));
}

/** Like `ask`, with the settings of a drive-eds node that need not be deployed. */
export function askWithFile<T>(
  path: string,
  body: object,
  eds: Readonly<Properties> | undefined,
): Promise<T> {
  if (!eds || !canPreview(eds)) return ask(path, body);
  const { name, fileName, content, file, product } = eds;
  const deviceFile = { name, fileName, content, file, product: isEnv(product) ? '' : product };
  return ask(isBlank(content) ? `server-file/${path}` : path, { ...body, deviceFile });
}
