import { flowLabel } from '../common/labels';
import { t } from '../common/words';
import { defineFlowNode } from '../form/define-node';
import { processFieldsField } from '../form/process-picker';
import { deviceField, nameField } from '../form/shared-fields';

defineFlowNode({
  type: 'pdo-out',
  defaults: { name: '', fields: [] },
  outputs: ['pdo-out.output'],
  fields: () => [nameField(), deviceField(), processFieldsField('outputs', t('pdo-out.fieldsHint'))],
  label: (node) => flowLabel(node, 'pdo out'),
});
