import type { DeviceTraits } from '../../canopen/device';
import type { CanopenMaster } from '../../canopen/master';
import { communicationObjects, pdoObjects } from '../../canopen/objects';
import { outlineOf, type PdoPlan } from '../../canopen/pdo-plan';
import { typeInfo } from '../../dictionary/data-types';
import type { Dictionary } from '../../dictionary/dictionary';
import type { Parameter } from '../../dictionary/parameter';
import { keyOf } from '../../dictionary/process-layout';
import type { Profile } from '../../model/profile';
import type { DeviceSettings } from '../../model/settings';
import { applyDcfAction } from './apply-dcf';
import { Cia402Device } from './canopen-device';
import { speedObjects } from './feedback';
import { Cia402Motion } from './motion';
import { mapped, Mode, OBJECTS } from './objects';
import type { DriveFacts } from './quirks';
import { standardDictionary } from './standard-dictionary';
import { STANDARD_OPTIONS } from './standard-options';
import { chooseSpeedMode, standardQuirks } from './standard-quirks';

const PROFILE_NUMBER = 402;
const COMMON = [
  ...communicationObjects,
  ...[1, 2, 3, 4].flatMap((number) => [...pdoObjects('out', number), ...pdoObjects('in', number)]),
];
let undescribed: Dictionary | undefined;

/** The objects of each PDO. Whatever the drive will not map travels by SDO. */
function layoutOf(speedMode: DriveFacts['speedMode']): [PdoPlan, Parameter[]][] {
  const { target, actual } = speedObjects({ speedMode });
  return [
    [{ direction: 'out', number: 1, optional: true }, [OBJECTS.controlword, target]],
    [{ direction: 'out', number: 2, optional: true }, [OBJECTS.mode]],
    [{ direction: 'in', number: 1, optional: true, paced: true }, [OBJECTS.statusword, actual]],
    [{ direction: 'in', number: 2, optional: true, paced: true }, [OBJECTS.position, OBJECTS.torque]],
  ];
}

function plansOf(
  speedMode: DriveFacts['speedMode'],
  dictionary: Dictionary,
  exists: (object: Parameter) => boolean,
): PdoPlan[] {
  const entry = (standard: Parameter) => {
    const { dataType = standard.dataType ?? 0 } = dictionary.at(standard.address) ?? standard;
    const { kind, bytes } = typeInfo(dataType);
    // The file has the last word on an integer's width, and the standard on its sign.
    const bits = (kind === 'signed' || kind === 'unsigned') && bytes <= 4 ? bytes * 8 : undefined;
    const whole = mapped(standard, keyOf(standard));
    return bits === undefined || bits === whole.bits
      ? whole
      : { ...whole, parameter: { ...standard, dataType }, bits };
  };
  return layoutOf(speedMode)
    .map(([plan, objects]) => ({ ...plan, entries: objects.filter(exists).map(entry) }))
    .filter(({ entries }) => entries.length > 0);
}

/** Until the drive has been asked, the file decides; without one, profile velocity is the likelier mode. */
function traitsOf(settings: DeviceSettings): DeviceTraits {
  const dictionary = settings.description
    ? standardDictionary(settings.description, COMMON)
    : (undescribed ??= standardDictionary(undefined, COMMON));
  const listed = ({ address }: Parameter): boolean => dictionary.at(address) !== undefined;
  const modes: Mode[] = [];
  if (settings.description && listed(OBJECTS.vlTarget)) modes.push(Mode.velocity);
  if (listed(OBJECTS.targetVelocity)) modes.push(Mode.profileVelocity);
  return {
    dictionary,
    pdos: plansOf(chooseSpeedMode(modes, settings), dictionary, listed),
    errorControl: 'auto',
  };
}

class StandardDrive extends Cia402Device<Cia402Motion> {
  constructor(master: CanopenMaster, settings: DeviceSettings) {
    super(
      master,
      settings,
      traitsOf(settings),
      (port) => new Cia402Motion(port, standardQuirks(settings), settings, master.clock),
    );
    this.actions['apply-dcf'] = applyDcfAction(this, settings.description);
  }

  protected override async planPdos(signal: AbortSignal): Promise<PdoPlan[]> {
    const { speedMode } = this.motion.facts;
    const objects = this.motion.access.sdo({ priority: 'command', signal });
    const present = new Set<Parameter>();
    for (const object of layoutOf(speedMode).flatMap(([, carried]) => carried)) {
      if (await objects.has(object)) present.add(object);
    }
    return plansOf(speedMode, this.dictionary, (object) => present.has(object));
  }
}

export const cia402: Profile<CanopenMaster> = {
  id: 'cia402',
  label: { en: 'Any other CiA 402 drive', ja: 'その他の CiA 402 ドライブ' },
  isDrive: true,
  options: STANDARD_OPTIONS,
  outline: (settings) => outlineOf(traitsOf(settings), settings),
  matches: ({ deviceType = 0 }) => (deviceType & 0xffff) === PROFILE_NUMBER,
  create: (master, settings) => new StandardDrive(master, settings),
};
