// Builds dist/ (library, nodes, dialogs, icons) and resources/ (the editor's script).
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import wabt from 'wabt';
import { fillHtml } from './forms.mjs';

const require = createRequire(import.meta.url);
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

rmSync('dist', { recursive: true, force: true });
if (spawnSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' }).status !== 0)
  process.exit(1);
for (const command of Object.values(require('../package.json').bin)) chmodSync(command, 0o755);

buildSync({
  entryPoints: ['src/report/echarts.ts'],
  outfile: 'dist/src/report/echarts.js',
  bundle: true,
  minify: true,
  format: 'cjs',
  define: { 'process.env.NODE_ENV': '"production"' },
});
buildSync({
  entryPoints: ['nodes/shared/middleware.ts'],
  outfile: 'dist/nodes/shared/middleware.js',
  bundle: true,
  platform: 'node',
});
buildSync({
  entryPoints: ['main.tsx', 'main.css', 'index.html'].map((name) => `src/view/page/${name}`),
  outdir: 'dist/src/view/assets',
  bundle: true,
  minify: true,
  target: 'es2022',
  loader: { '.html': 'copy' },
  define: { 'process.env.NODE_ENV': '"production"' },
});
const LICENCES = [
  'preact/LICENSE',
  'echarts/LICENSE',
  'echarts/NOTICE',
  'echarts/licenses/LICENSE-d3',
  'zrender/LICENSE',
  'tslib/LICENSE.txt',
  ...['cookie-parser', 'cookie', 'cors', 'vary'].map((name) => `${name}/LICENSE`),
  'cookie-parser/node_modules/cookie-signature/Readme.md',
  'object-assign/license',
];
writeFileSync(
  'dist/THIRD-PARTY-LICENCES.txt',
  LICENCES.map((path) => `==== ${path} ====\n\n${readFileSync(`node_modules/${path}`, 'utf8')}\n`).join(''),
);

const kernel = (await wabt()).parseWat('kernel.wat', new Uint8Array(readFileSync('src/dsp/kernel.wat')));
kernel.validate();
writeFileSync(
  'dist/src/dsp/kernel-bytes.js',
  `exports.KERNEL_BYTES = new Uint8Array([${kernel.toBinary({}).buffer}]);\n`,
);

// Node-RED looks for icons beside the nodes' files, and a link would not survive packing.
cpSync('icons', 'dist/nodes/icons', { recursive: true });
for (const [name, fields] of Object.entries(require('../dist/nodes/shared/fields.js').NODE_FIELDS)) {
  writeFileSync(`dist/nodes/${name}.html`, fillHtml(readFileSync(`nodes/${name}.html`, 'utf8'), fields));
}

// Every node's HTML loads this script, so that each works with the others disabled. It runs only once.
buildSync({
  entryPoints: ['nodes/editor/index.ts'],
  outfile: 'resources/editor.js',
  bundle: true,
  minify: true,
  charset: 'ascii',
  globalName: 'msogiEditor',
  // The dialog reads the sinks' labels from their table, and never runs a sink.
  alias: { 'node:crypto': './nodes/editor/no-node.ts', 'node:zlib': './nodes/editor/no-node.ts' },
  loader: { '.css': 'text' },
  banner: { js: 'if (!window.msogiEditor) {' },
  footer: { js: 'window.msogiEditor = msogiEditor; }' },
  tsconfigRaw: {},
});
