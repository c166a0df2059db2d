import { Signal, type Source } from '../core/signal';
import type { Dictionary } from '../dictionary/dictionary';
import type { Parameter } from '../dictionary/parameter';
import type { ProcessValues } from '../dictionary/process-layout';
import type { Action, Device, Identity, LinkEvent } from '../model/device';
import type { DeviceSettings } from '../model/settings';
import { readAttribute, writeAttribute } from './attributes';
import type { IoSettings } from './connection-object';
import type { DeviceNetMaster } from './master';
import { ioSettingsOf } from './options';
import type { Slave } from './slave';

/** What all DeviceNet profiles share. */
export abstract class DeviceNetDevice implements Device {
  abstract readonly dictionary: Dictionary;
  readonly link: Source<LinkEvent>;
  readonly warning: Source<string>;
  protected readonly restart: Action = { needsStandstill: true, run: () => this.slave.restart() };
  readonly actions: Readonly<Record<string, Action>> = { restart: this.restart };
  protected readonly slave: Slave;
  protected readonly ioSettings: IoSettings;
  protected readonly received = new Signal<{ group: string; values: ProcessValues }>();

  constructor(master: DeviceNetMaster, settings: DeviceSettings) {
    this.ioSettings = ioSettingsOf(settings);
    this.slave = master.attach(settings.address);
    this.link = this.slave.link;
    this.warning = this.slave.warning;
    this.slave.nameOf = (address) => {
      const parameter = this.dictionary.at(address);
      return parameter?.code ?? parameter?.name;
    };
  }

  get identity(): Identity {
    return this.slave.identity;
  }

  get lastHeardMs(): number | undefined {
    return this.slave.lastHeardMs;
  }

  abstract start(): void;

  read(parameter: Parameter): Promise<Buffer> {
    return readAttribute(this.slave.explicit, parameter);
  }

  write(parameter: Parameter, data: Buffer, signal?: AbortSignal): Promise<void> {
    return writeAttribute(this.slave.explicit, parameter, data, { signal });
  }

  abstract close(): Promise<void>;
}
