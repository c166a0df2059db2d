const { CanPort } = require('#lib/transport/can-port');
const { textOf } = require('#test/can-text');

/** An opened port, with what it has reported: `states` holds "up" or the reason for being down. */
function watchedPort(adapter, clock, listenOnly) {
  const port = new CanPort(adapter, clock, listenOnly);
  const [states, frames] = [[], []];
  port.state.on(({ up, reason }) => states.push(up ? 'up' : `${reason.code}: ${reason.message}`));
  port.frame.on((frame) => frames.push(textOf(frame)));
  port.open();
  return { port, states, frames };
}

module.exports = { watchedPort };
