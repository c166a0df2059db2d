const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { startChild } = require('#test/system/child');

const root = path.join(__dirname, '..', '..');
const withVcan = process.env.WITH_VCAN ?? path.join(root, '..', 'shared', 'tools', 'with-vcan');
const GUEST_LIMIT_MS = 1_200_000;

// Booting the guest is slow, so all tests in vcan/ share one boot. VCAN_GREP picks some of them by title.
describe('real SocketCAN', () => {
  it('passes test/system/vcan/*.test.js in a kernel that has vcan0 and vcan1', async () => {
    assert.ok(
      fs.existsSync(withVcan),
      `${withVcan} is missing; set WITH_VCAN to a command that supplies vcan0`,
    );
    const mocha = [process.execPath, require.resolve('mocha/bin/mocha.js'), 'test/system/vcan/*.test.js'];
    const flags = ['--timeout', '300000', '--reporter', 'spec', '--forbid-pending', '--fail-zero', '--exit'];
    const filter = process.env.VCAN_GREP ? ['--grep', process.env.VCAN_GREP] : [];
    const guest = startChild(withVcan, [...mocha, ...flags, ...filter], { cwd: root });
    guest.process.stdout.pipe(process.stdout);
    const { code } = await guest.exited;
    assert.equal(code, 0, `the tests in the guest failed, as printed above\n${guest.stderr}`);
  }).timeout(GUEST_LIMIT_MS);
});
