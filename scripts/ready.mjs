// Installs and builds if that is needed, so that `npm start` and `npm test` work on a fresh clone.
// With --prepare it only builds, since npm is installing already.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
// Standard output is kept for the command that follows, whose JSON may be piped.
const run = (command) => execSync(command, { stdio: ['inherit', process.stderr, 'inherit'] });

const isPrepare = process.argv.includes('--prepare');
// `npx` in a clone runs `prepare` too, and must not delete dist/ under a running demo. These commands always build.
const mustBuild = isPrepare && ['ci', 'pack', 'publish'].includes(process.env.npm_command);

if (
  !isPrepare &&
  (changedMs('node_modules/.package-lock.json') < changedMs('package-lock.json') - 5000 ||
    !changedMs('node_modules/typescript'))
) {
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}

// The editor's script is the last thing that a build writes.
const builtMs = changedMs('dist') && changedMs('resources/editor.js');
const inputs = ['package-lock.json', 'tsconfig.json', ...['src', 'nodes', 'icons', 'scripts'].flatMap(filesIn)];
if (mustBuild || inputs.some((path) => changedMs(path) > builtMs) || builtMs < changedMs('dist')) {
  run('node scripts/build.mjs');
}
