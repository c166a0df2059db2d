import type { DeviceDescription } from '../dictionary/device-description';
import type { Options } from '../model/options';

export const SIMULATED_EVENTS = [
  /** `code` is the drive's own alarm code; an overcurrent unless given. */
  'trip',
  /** Cuts this drive's cable in both directions, until `resume`. */
  'silence',
  /** Ends `silence` and `slow`. */
  'resume',
  /** The motor coasts, unsaved settings are lost, and the drive starts up again. */
  'power-cycle',
  'sto',
  'sto-release',
  /** Every reply to a request comes `code` ms late; 200 unless given. */
  'slow',
] as const;
export type SimulatedEvent = (typeof SIMULATED_EVENTS)[number];

/** The truth at the far end of the wire, for tests to judge the master by. */
export interface Inspection {
  speedRpm: number;
  /** The drive is obeying a run command. False while it ramps down after a stop. */
  driven: boolean;
  /** How often `driven` has turned true. */
  starts: number;
  /** The speed setpoint that it held at its latest start. */
  startTargetRpm: number;
  /** The active fault's own code. */
  faultCode: number | undefined;
  /** It would notice a dead master. */
  watchdogArmed: boolean;
  /** Run words and setpoints received, by any route. */
  driveCommands: number;
  /** Stores, clears, restarts, fault resets and changes to settings that outlast a power cycle. */
  lastingChanges: number;
}

export interface SimulatedDrive {
  /** Throws `INVALID` for a code that the drive does not have, and `UNSUPPORTED` for an event. */
  inject(event: SimulatedEvent, code?: number): void;
  inspect(): Inspection;
  /** Takes it off the wire and ends its timers. */
  close(): void;
}

export interface SimulatedDriveSettings {
  profile: string;
  address: number;
  description?: DeviceDescription;
  /** The device's options, for commissioning the drive to suit. */
  options?: Options;
}

/** The simulated drives on one wire. Each starts commissioned and ready to run. */
export interface SimulatedNetwork {
  /** Throws `CONFIG` for a profile that has no simulator. */
  add(settings: SimulatedDriveSettings): SimulatedDrive;
  close(): Promise<void>;
}
