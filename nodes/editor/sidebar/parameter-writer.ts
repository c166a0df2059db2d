import type { ListedParameter } from '../../lib/drive/parameters';
import type { ReadingView } from '../../routes/views';
import { el, note } from '../common/dom';
import { ask } from '../common/server';
import { t } from '../common/words';
import { Outcome, type Question } from './outcome';
import { writeButton } from './panel';
import { amountOf, fullText, typedValue, valueText } from './values';

export interface WriteTarget {
  device: { id: string; name: string; generic: boolean };
  parameter: ListedParameter;
  label: string;
  /** The latest value that was read. */
  present(): ReadingView | undefined;
  readAgain(): Promise<ReadingView | undefined>;
}

const TYPED = 'typed';

function cautionOf({ device, parameter: { role, guardsLink, dataType } }: WriteTarget): string {
  if (guardsLink) return t('sidebar.cautions.guardsLink');
  const unknown = device.generic
    ? role !== 'communication' && role !== 'trigger'
    : !role && dataType === undefined;
  if (unknown) return t('sidebar.cautions.unknown');
  return role && role !== 'setting' ? t(`sidebar.cautions.${role}`) : '';
}

async function questionFor(target: WriteTarget, input: unknown): Promise<Question> {
  const { device, parameter, label } = target;
  const { address } = parameter;
  const { value, dataType } = await ask<ReadingView>(`devices/${device.id}/check`, { address, value: input });
  const text = (each: unknown): string => fullText(parameter, each, dataType);
  const before = target.present();
  return {
    lines: [
      el('div', {}, t('sidebar.confirmWrite', { parameter: label, device: device.name })),
      el('div', {}, before && `${text(before.value)} → `, el('strong', {}, text(value))),
      note(cautionOf(target), 'caution'),
    ],
    verb: t('sidebar.write'),
    async act() {
      await ask(`devices/${device.id}/write`, { address, value });
      const after = await target.readAgain();
      if (!after || parameter.role === 'trigger') return t('sidebar.written');
      if (after.value === value) return t('sidebar.readBack', { value: text(value) });
      throw new Error(t('sidebar.readBackDiffers', { wanted: text(value), value: text(after.value) }));
    },
  };
}

/** A box for a new value, with a list where values have names. Nothing is written before it is confirmed. */
export function parameterWriter(target: WriteTarget): HTMLElement {
  const { parameter } = target;
  const outcome = new Outcome();
  const named = Object.entries(parameter.meanings ?? {});
  const choices = el(
    'select',
    { ariaLabel: t('sidebar.namedValues'), hidden: named.length === 0 },
    new Option(t('sidebar.typeValue'), TYPED),
    ...named.map(
      ([value, meaning]) => new Option(`${valueText(parameter, Number(value))}: ${meaning}`, value),
    ),
  );
  const input = el('input', {
    type: 'text',
    ariaLabel: t('sidebar.newValue'),
    placeholder: t('sidebar.newValue'),
    autocomplete: 'off',
  });
  const propose = (): void =>
    outcome.ask(() =>
      questionFor(target, choices.value === TYPED ? typedValue(parameter, input.value) : choices.value),
    );
  const start = writeButton(t('sidebar.writeEllipsis'), propose);
  input.disabled = choices.disabled = start.disabled;
  input.onkeydown = (event) => void (event.key === 'Enter' && !event.isComposing && propose());
  input.oninput = () => {
    choices.value = TYPED;
    outcome.clear();
  };
  choices.onchange = () => {
    input.value = choices.value === TYPED ? '' : amountOf(parameter, Number(choices.value));
    outcome.clear();
  };
  const line = el('div', 'drives-line', input, parameter.unit && el('span', {}, parameter.unit), start);
  return el('div', 'drives-stack', choices, line, outcome.element);
}
