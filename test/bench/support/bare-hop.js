// The least that a separate process can do: each message from its parent is written to a socketcand server.
const net = require('node:net');

const [host, port] = process.argv[2].split(':');
const greetings = ['< open can0 >', '< rawmode >'];
const socket = net.connect({ host, port, noDelay: true });
socket.on('data', () => (greetings.length ? socket.write(greetings.shift()) : process.send('ready')));
process.on('message', (text) => socket.write(text));
process.on('disconnect', () => process.exit(0));
