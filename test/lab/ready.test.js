const assert = require('node:assert/strict');
const { execSync } = require('node:child_process');
const { cpSync, mkdirSync, utimesSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { scripts } = require('../../package.json');
const { scratchFolder } = require('../support/waiting');

const BUILD = `import { mkdirSync, writeFileSync } from 'node:fs';
for (const name of ['dist', 'resources']) mkdirSync(name, { recursive: true });
writeFileSync('resources/editor.js', '');
console.error('built');`;

describe('the prepare script', () => {
  it('leaves a current build alone, except for npm ci and npm pack, and never installs', () => {
    const cwd = scratchFolder();
    for (const name of ['src', 'nodes', 'icons', 'scripts']) mkdirSync(join(cwd, name));
    cpSync(join(__dirname, '../../scripts/ready.mjs'), join(cwd, 'scripts/ready.mjs'));
    writeFileSync(join(cwd, 'scripts/build.mjs'), BUILD);
    // There is no lock file, so an install would fail.
    const prepare = (command) =>
      execSync(`${scripts.prepare} 2>&1`, { cwd, encoding: 'utf8', env: { ...process.env, npm_command: command } });
    assert.deepEqual(['install', 'exec', 'ci', 'pack'].map(prepare), ['built\n', '', 'built\n', 'built\n']);
    utimesSync(join(cwd, 'scripts/build.mjs'), new Date(), new Date(Date.now() + 5000));
    assert.equal(prepare('exec'), 'built\n');
  });
});
