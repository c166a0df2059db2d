import { parseBoolean } from '../../lib/core/text';
import { flowLabel } from '../common/labels';
import { wordOf, type Properties } from '../common/red';
import { t, tOr } from '../common/words';
import { checkField, choiceField } from '../form/controls';
import { defineFlowNode } from '../form/define-node';
import type { Field } from '../form/field';
import { problemOf } from '../form/form';
import { deviceField, nameField } from '../form/shared-fields';

const ACTIONS = ['backup', 'compare', 'restore'];
const SWITCHES = { communication: ['compare', 'restore'], dryRun: ['restore'], store: ['restore'] };

function actionOf(node: Readonly<Properties>): string {
  return wordOf(node.action) || 'backup';
}

/** One that is on stays in view, since a message can ask for another action. */
function switches(node: Readonly<Properties>): Field[] {
  return Object.entries(SWITCHES).flatMap(([key, actions]) => {
    const field = checkField({ key, label: t(`drive-backup.${key}`), hint: t(`drive-backup.${key}Hint`) });
    return actions.includes(actionOf(node)) || parseBoolean(node[key]) || problemOf(field, node)
      ? [field]
      : [];
  });
}

defineFlowNode({
  type: 'drive-backup',
  defaults: { name: '', action: 'backup', communication: false, dryRun: false, store: false },
  outputs: ['drive-backup.output'],
  fields: (node) => [
    nameField(),
    deviceField(),
    choiceField({
      key: 'action',
      label: t('sdo.action'),
      hint: tOr(`drive-backup.hints.${actionOf(node)}`, ''),
      choices: ACTIONS.map((value) => ({ value, label: t(`drive-backup.actions.${value}`) })),
      default: 'backup',
    }),
    ...switches(node),
  ],
  label: (node) => flowLabel(node, tOr(`drive-backup.verbs.${actionOf(node)}`, actionOf(node))),
});
