const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { name } = require('../../package.json');
const { startNodeRed } = require('../support/node-red');
const { near } = require('../support/signals');
const { scratchFolder, until } = require('../support/waiting');
const { ANALYSIS, row } = require('../support/wiring');

const ROOT = join(__dirname, '../..');
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

const SOURCES = {
  'a tarball'() {
    const folder = scratchFolder();
    return join(folder, run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1));
  },
  'a git URL': () => `git+${pathToFileURL(ROOT)}`,
};

describe('installed into an empty Node-RED user folder', () => {
  for (const [what, source] of Object.entries(SOURCES)) {
    it(`from ${what}, runs a flow and serves its icons, examples, editor script and command`, async function () {
      this.timeout(300_000);
      const userDir = scratchFolder();
      writeFileSync(join(userDir, 'package.json'), '{ "name": "node-red-project", "private": true }');
      // The palette manager's own flags.
      run(
        userDir,
        'npm',
        'install',
        '--no-audit',
        '--no-fund',
        '--omit=dev',
        '--engine-strict',
        '--prefer-offline',
        source(),
      );
      assert.match(run(userDir, join(userDir, 'node_modules/.bin/msogi-emulator'), '--help'), /Usage/);

      const red = await startNodeRed({ userDir, nodesDir: [] });
      try {
        await red.deploy(row([['source', { pace: 'fast', duration: 400, frequency: 60 }], ...ANALYSIS], 'probe'));
        await until(() => red.out.length === 2);
        near(red.out[1].payload.frequency, 60, 0.005);
        const get = (path) => fetch(`${red.url}/${path}`, { headers: { accept: 'application/json' } });
        assert.equal((await (await get('icons')).json())[name].length, 11);
        assert.deepEqual(await (await get(`library/examples/flows/${name}`)).json(), ['Basics', 'Dashboards']);
        assert.match(await (await get(`resources/${name}/editor.js`)).text(), /msogiEditor/);
      } finally {
        await red.stop();
      }
    });
  }
});
