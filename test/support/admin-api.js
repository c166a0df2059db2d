const { createRequire } = require('node:module');

const bcrypt = createRequire(require.resolve('node-red'))('bcryptjs');

const PASSWORD = 'only-for-tests';
const PERMISSIONS = { admin: '*', viewer: 'read', programmer: ['flows.read', 'flows.write'] };

/** Node-RED's `adminAuth` setting, with the users admin, viewer and programmer. */
const adminAuth = {
  type: 'credentials',
  users: Object.entries(PERMISSIONS).map(([username, permissions]) => ({
    username,
    permissions,
    password: bcrypt.hashSync(PASSWORD, 4),
  })),
};

const login = (username) => ({ username, password: PASSWORD });

/** Gives `call(path, body)` for this package's routes: a GET, or with a body a POST. Anonymous with no user. */
async function adminApi(nodeRed, username) {
  const headers = { 'Content-Type': 'application/json' };
  if (username) {
    const scope = [PERMISSIONS[username]].flat().join(' ');
    const body = JSON.stringify({
      client_id: 'node-red-admin',
      grant_type: 'password',
      scope,
      ...login(username),
    });
    const response = await fetch(`${nodeRed.url}/auth/token`, { method: 'POST', headers, body });
    if (!response.ok) throw new Error(`${username} cannot log in: ${await response.text()}`);
    headers.Authorization = `Bearer ${(await response.json()).access_token}`;
  }
  return async (path, body) => {
    const sending = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(`${nodeRed.url}/drives/${path}`, { headers, ...sending });
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: await (isJson ? response.json() : response.text()) };
  };
}

module.exports = { adminApi, adminAuth, login };
