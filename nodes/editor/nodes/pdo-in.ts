import { flowLabel } from '../common/labels';
import { wordOf } from '../common/red';
import { t } from '../common/words';
import { choiceField, numberField } from '../form/controls';
import { defineFlowNode } from '../form/define-node';
import { processFieldsField } from '../form/process-picker';
import { deviceField, nameField } from '../form/shared-fields';

const MODES = ['change', 'interval', 'cycle'];

defineFlowNode({
  type: 'pdo-in',
  defaults: { name: '', fields: [], mode: 'change', intervalMs: 100 },
  inputs: 0,
  outputs: ['pdo-in.output'],
  fields: (node) => [
    nameField(),
    deviceField(),
    choiceField({
      key: 'mode',
      label: t('pdo-in.mode'),
      hint: wordOf(node.mode) === 'cycle' ? t('pdo-in.cycleHint') : undefined,
      choices: MODES.map((value) => ({ value, label: t(`pdo-in.modes.${value}`) })),
      default: 'change',
    }),
    ...(wordOf(node.mode) === 'interval'
      ? [
          numberField({
            key: 'intervalMs',
            label: t('pdo-in.interval'),
            min: 1,
            max: 86_400_000,
            default: 100,
            unit: 'ms',
          }),
        ]
      : []),
    processFieldsField('inputs', t('pdo-in.fieldsHint')),
  ],
  label: (node) => flowLabel(node, 'pdo in'),
});
