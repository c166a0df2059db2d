const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { startChild } = require('./child');
const { freePort } = require('./free-port');
const { eventually } = require('./wait');

/** A Mosquitto of the test's own, on a free loopback port. It keeps retained messages over a restart. */
class Mosquitto {
  static async start() {
    const broker = new Mosquitto();
    broker.port = await freePort();
    broker.folder = fs.mkdtempSync(path.join(os.tmpdir(), 'drives-mosquitto-'));
    const settings = [
      `listener ${broker.port} 127.0.0.1`,
      'allow_anonymous true',
      `user ${os.userInfo().username}`,
      'persistence true',
      `persistence_location ${broker.folder}/`,
    ];
    fs.writeFileSync(path.join(broker.folder, 'mosquitto.conf'), `${settings.join('\n')}\n`);
    await broker.resume();
    return broker;
  }

  /** A copy of a flow whose broker nodes name this one. */
  serve(nodes) {
    return nodes.map((node) =>
      node.type === 'mqtt-broker' ? { ...node, broker: '127.0.0.1', port: String(this.port) } : node,
    );
  }

  async resume() {
    // Debian puts it in /usr/sbin, which is not on an ordinary user's path.
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const child = (this.child = startChild('mosquitto', ['-c', path.join(this.folder, 'mosquitto.conf')], {
      env,
    }));
    await eventually(() => {
      if (child.ended) throw new Error(`Mosquitto did not start: ${child.stderr}`);
      return / running/.test(child.stderr);
    }, 'Mosquitto listens');
  }

  pause() {
    return this.child.stop();
  }

  async stop() {
    await this.child.stop();
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}

module.exports = { Mosquitto };
