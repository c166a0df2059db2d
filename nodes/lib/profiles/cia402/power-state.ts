export type PowerState =
  | 'not ready to switch on'
  | 'switch on disabled'
  | 'ready to switch on'
  | 'switched on'
  | 'operation enabled'
  | 'quick stop active'
  | 'fault reaction active'
  | 'fault'
  /** A vendor's state: STO is active. */
  | 'safe torque off'
  /** A vendor's state that Disable Voltage leads out of, such as STO after its release. */
  | 'locked';

/** Controlword commands and bits. */
export const Control = {
  disableVoltage: 0x0000,
  quickStop: 0x0002,
  shutdown: 0x0006,
  switchOn: 0x0007,
  disableOperation: 0x0007,
  enableOperation: 0x000f,
  newSetpoint: 0x0010,
  startHoming: 0x0010,
  changeImmediately: 0x0020,
  relative: 0x0040,
  /** In velocity mode: enable, unlock and feed the ramp generator. */
  useRamp: 0x0070,
  faultReset: 0x0080,
  halt: 0x0100,
} as const;

/** Statusword bits. */
export const Status = {
  fault: 0x0008,
  voltageEnabled: 0x0010,
  warning: 0x0080,
  remote: 0x0200,
  targetReached: 0x0400,
  setpointAcknowledge: 0x1000,
  homingAttained: 0x1000,
  homingError: 0x2000,
} as const;

export function powerStateOf(statusword: number): PowerState {
  if (statusword & Status.fault) return (statusword & 0x07) === 0x07 ? 'fault reaction active' : 'fault';
  if ((statusword & 0x07) === 0x07) return statusword & 0x20 ? 'operation enabled' : 'quick stop active';
  if (statusword & 0x40) return 'switch on disabled';
  if ((statusword & 0x07) === 0x03) return 'switched on';
  return (statusword & 0x07) === 0x01 ? 'ready to switch on' : 'not ready to switch on';
}

export function isFault(state: PowerState): boolean {
  return state === 'fault' || state === 'fault reaction active';
}

export function enablesOperation(controlword: number): boolean {
  return (controlword & Control.enableOperation) === Control.enableOperation;
}
