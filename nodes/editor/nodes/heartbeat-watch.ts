import { busLabel, flowLabel } from '../common/labels';
import { nodeById, textOf } from '../common/red';
import { t } from '../common/words';
import { choiceField } from '../form/controls';
import { defineFlowNode } from '../form/define-node';
import { deviceField, nameField, referenceField } from '../form/shared-fields';

defineFlowNode({
  type: 'heartbeat-watch',
  defaults: { name: '' },
  references: { bus: 'drive-bus' },
  outputs: ['heartbeat-watch.output'],
  fields(node) {
    // `scope` lives only in the dialog: a saved node has a device or a bus.
    const scope = textOf(node.scope) || (node.bus && !node.device ? 'bus' : 'device');
    const choices = ['device', 'bus'].map((value) => ({
      value,
      label: t(`heartbeat-watch.scopes.${value}`),
    }));
    return [
      nameField(),
      {
        ...choiceField({ key: 'scope', label: t('heartbeat-watch.scope'), choices, default: scope }),
        variant: '',
      },
      scope === 'bus' ? referenceField({ key: 'bus', label: t('common.bus') }) : deviceField(),
    ];
  },
  onChange(key, node) {
    if (key === 'scope') node[node.scope === 'bus' ? 'device' : 'bus'] = '';
    else if (key === 'bus') node.scope ??= 'bus';
  },
  label(node) {
    const bus = !node.device && nodeById(node.bus);
    const what = t('heartbeat-watch.label');
    return flowLabel(node, bus ? `${busLabel(bus)}: ${what}` : what);
  },
});
