import { DriveError } from '../../core/errors';
import { isBlank, quote } from '../../core/text';
import { foldName } from '../../dictionary/dictionary';
import type { Parameter } from '../../dictionary/parameter';
import type { Action } from '../../model/device';
import { CARD, NET_MODE } from './objects';

const INVERTER_RESET = 0x9696;
const COMBINED_MODE = 5;
const CLEAR_KEEPING_COMMUNICATION = 0x5a96;

/** The value that has this meaning. */
function valueMeaning({ meanings = {} }: Parameter, argument: unknown, except?: number): number {
  const choices = Object.entries(meanings).filter(([value]) => Number(value) !== except);
  const wanted = typeof argument === 'string' ? foldName(argument) : undefined;
  const [value] = choices.find(([, meaning]) => foldName(meaning) === wanted) ?? [];
  if (value !== undefined) return Number(value);
  const names = choices.map(([, meaning]) => `"${meaning}"`).join(', ');
  throw new DriveError(
    'INVALID',
    `${isBlank(argument) ? 'a choice is missing' : `${quote(argument)} is not a choice`}; give one of ${names}`,
  );
}

export function inverterActions(
  write: (parameter: Parameter, value: number) => Promise<void>,
): Record<string, Action> {
  const atRest = (parameter: Parameter, valueOf: (argument: unknown) => number): Action => ({
    needsStandstill: true,
    run: async (argument) => write(parameter, valueOf(argument)),
  });
  const { operationMode, inverterReset, parameterClear } = CARD;
  return {
    'net-mode': atRest(operationMode, () => NET_MODE),
    'operation-mode': atRest(operationMode, (argument) =>
      valueMeaning(operationMode, argument, COMBINED_MODE),
    ),
    'inverter-reset': atRest(inverterReset, () => INVERTER_RESET),
    'parameter-clear': atRest(parameterClear, (argument) =>
      isBlank(argument) ? CLEAR_KEEPING_COMMUNICATION : valueMeaning(parameterClear, argument),
    ),
  };
}
