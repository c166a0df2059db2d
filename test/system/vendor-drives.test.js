const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { readDeviceFile } = require('#lib/dictionary/files/read-device-file');
const { Rig, assertNear } = require('#test/rig');

const folder = process.env.DEVICE_FILES ?? path.join(__dirname, '..', '..', '..', 'shared', 'device-files');

/** The settings that each drive needs besides its file, and whether it positions. */
const DRIVES = {
  'maxon-epos2.eds': [{}, true],
  'nanotec-pd4e.eds': [{}, true],
  'roboteq-v80.eds': [{}, false],
  'faulhaber-mclm.eds': [{ options: { velocityUnitsPerRpm: 1 } }, true],
  'infranor-easy-ak.eds': [{ options: { velocityUnitsPerRpm: 4096 / 60 } }, true],
};

describe("The cia402 profile, on simulators made from vendors' files", () => {
  for (const [name, [device, positions]] of Object.entries(DRIVES)) {
    it(`runs ${name}`, async () => {
      const description = readDeviceFile(fs.readFileSync(path.join(folder, name))).describe({ address: 1 });
      const rig = await Rig.start({ protocol: 'canopen' }, [{ profile: 'cia402', description, ...device }]);
      const [drive] = rig.drives;
      for (const speed of [400, -300]) {
        await drive.runAt(speed);
        assertNear(drive.truth.speedRpm, speed, 10);
      }
      assert.equal(drive.truth.watchdogArmed, true);
      await drive.command({ command: 'stop', wait: true });
      assert.equal(drive.truth.driven, false);
      if (!positions) return;
      await drive.command('home');
      assert.equal((await drive.command({ command: 'move', position: 1000, wait: true })).position, 1000);
    });
  }
});
