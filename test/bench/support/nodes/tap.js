// A Node-RED node that hands each message to the benchmark.
const listeners = new Map();

module.exports = (RED) =>
  RED.nodes.registerType('tap', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => listeners.get(this.id)?.(msg));
  });
module.exports.listeners = listeners;
