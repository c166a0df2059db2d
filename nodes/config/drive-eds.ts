import type { NodeAPI } from 'node-red';
import { toDriveError, type DriveError } from '../lib/core/errors';
import { parseNumber } from '../lib/core/text';
import type { DeviceFile } from '../lib/dictionary/files/device-file';
import type { Config, EdsNode } from '../runtime/config-nodes';
import { deviceFileName, loadDeviceFile } from '../runtime/device-file';

const WARNINGS_LOGGED = 20;

function report(node: EdsNode, name: string, { warnings }: DeviceFile): void {
  for (const { line, text } of warnings.slice(0, WARNINGS_LOGGED))
    node.warn(`${name}, line ${line}: ${text}`);
  if (warnings.length > WARNINGS_LOGGED) node.warn(`${name} has more warnings; its dialog lists them`);
}

export = (RED: NodeAPI): void => {
  function DriveEds(this: EdsNode, config: Config): void {
    RED.nodes.createNode(this, config);
    const name = deviceFileName(config);
    let file: DeviceFile | undefined;
    let problem: DriveError | undefined;
    try {
      file = loadDeviceFile(config, RED.settings.userDir);
      report(this, name, file);
    } catch (error) {
      problem = toDriveError(error, 'CONFIG');
      this.error(problem.message);
    }
    this.describe = (device) => {
      try {
        if (!file) throw toDriveError(problem, 'CONFIG');
        // A wrong address is the device's to report.
        return file.describe({
          address: Math.trunc(parseNumber(device.address) ?? 1),
          product: config.product,
        });
      } catch (error) {
        throw toDriveError(error, 'CONFIG').about(name);
      }
    };
  }

  RED.nodes.registerType('drive-eds', DriveEds);
};
