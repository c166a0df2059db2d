import { flowLabel } from '../common/labels';
import { t } from '../common/words';
import { checkField } from '../form/controls';
import { defineFlowNode } from '../form/define-node';
import { deviceField, nameField } from '../form/shared-fields';

defineFlowNode({
  type: 'alarm',
  defaults: { name: '', warnings: true },
  outputs: ['alarm.output'],
  fields: () => [
    nameField(),
    deviceField(),
    checkField({ key: 'warnings', label: t('alarm.warnings'), hint: t('alarm.warningsHint'), default: true }),
  ],
  label: (node) => flowLabel(node, t('alarm.label')),
});
