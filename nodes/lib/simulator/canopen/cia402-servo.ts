import { parseNumber } from '../../core/text';
import { unsupportedEvent } from '../cable';
import { errorCodeFrom } from '../cia402/cia301';
import { Servo } from '../cia402/servo';
import { addServoObjects, addUnitObjects, commissionServo, modesOf } from '../cia402/servo-objects';
import type { SimulatedDriveSettings } from '../simulated-drive';
import { addDescribedDevice } from './described-device';
import type { Application, CanopenNode, DeviceKind } from './node';
import { addStandardCommunication, STANDARD_TRAITS, type StandardDevice } from './standard-device';

const CONTROLWORD = 0x60400010;
const STATUSWORD = 0x60410010;

const PLAIN_SERVO: StandardDevice = {
  deviceType: 0x00020192,
  name: 'Simulated servo',
  productCode: 402,
  receives: [[CONTROLWORD], [CONTROLWORD, 0x60600008], [CONTROLWORD, 0x607a0020], [CONTROLWORD, 0x60ff0020]],
  transmits: [[STATUSWORD], [STATUSWORD, 0x60610008], [STATUSWORD, 0x60640020], [STATUSWORD, 0x606c0020]],
};

/** A motor behind the CiA 402 objects that the node already has. */
export function servoApplication(node: CanopenNode, countsPerRpm?: number): Application {
  const { objects, clock } = node;
  const servo = new Servo(objects, clock, commissionServo(objects, countsPerRpm), modesOf(objects));
  servo.changed.on(() => node.changed());
  return {
    tally: servo.tally,
    motor: servo.motor,
    inject(event, code) {
      if (event !== 'trip') throw unsupportedEvent(event);
      servo.trip(errorCodeFrom(code));
    },
    inspect: (watching) => servo.inspect(watching),
    restarted(kind) {
      servo.linkRestored();
      if (kind !== 'communication') servo.restart();
    },
    errorCode: () => servo.faultCode,
    linkLost: () => servo.linkLost(),
    linkRestored: () => servo.linkRestored(),
    close: () => servo.motor.close(),
  };
}

export function cia402Servo({ description, options }: SimulatedDriveSettings): DeviceKind {
  // The drive is set up to have the scale that its user says it has.
  const scale = parseNumber(options?.velocityUnitsPerRpm) ?? 0;
  const countsPerRpm = scale > 0 ? scale : undefined;
  return {
    traits: STANDARD_TRAITS,
    build(node) {
      if (description) {
        addDescribedDevice(node, description);
      } else {
        addStandardCommunication(node, PLAIN_SERVO);
        addServoObjects(node.objects);
        if (!countsPerRpm) addUnitObjects(node.objects);
      }
      return servoApplication(node, countsPerRpm);
    },
  };
}
