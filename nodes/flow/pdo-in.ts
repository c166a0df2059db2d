import type { NodeAPI } from 'node-red';
import { readChoice, readNumber } from '../lib/model/options';
import { readFields } from '../runtime/fields';
import { registerFlowNode, type FlowNode } from '../runtime/flow-node';
import { about, Journal } from '../runtime/journal';

const RECEIVING = { fill: 'green', shape: 'dot', text: 'receiving' } as const;

function setUp(flowNode: FlowNode): void {
  const own = flowNode.useDevice();
  const settings = flowNode.readSettings((config) => ({
    fields: readFields(config),
    mode: readChoice('Send', config.mode, ['change', 'cycle', 'interval'], 'change'),
    intervalMs: readNumber('Interval', config.intervalMs, { min: 1, max: 86_400_000, default: 100 }),
  }));
  if (!own || !settings) return;
  const journal = new Journal(flowNode.node);
  let receiving = false;
  let droppedInAll = 0;

  flowNode.onClose(
    own.client.subscribe('process', { device: own.id, ...settings }, (event, dropped) => {
      if ('problem' in event) {
        receiving = false;
        journal.error(about(own.name, event.problem));
        return flowNode.status.show({ fill: 'red', shape: 'ring', text: event.problem });
      }
      if (dropped || !receiving) {
        droppedInAll += dropped;
        flowNode.status.show(
          droppedInAll ? { fill: 'yellow', shape: 'dot', text: `dropped ${droppedInAll}` } : RECEIVING,
        );
      }
      receiving = true;
      flowNode.emit(own.name, event.values, dropped);
    }),
  );
}

export = (RED: NodeAPI): void => registerFlowNode(RED, 'pdo-in', setUp);
