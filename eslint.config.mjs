import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports run one way: each folder of `src/` may not import those named with it. */
const ABOVE = {
  dsp: ['stream', 'emulator', 'quality', 'formats', 'meter', 'publish', 'lab'],
  stream: ['emulator', 'quality', 'formats', 'meter', 'publish', 'lab'],
  emulator: ['quality', 'formats', 'meter', 'publish', 'lab'],
  quality: ['emulator', 'formats', 'meter', 'publish', 'lab'],
  formats: ['emulator', 'meter', 'publish', 'lab'],
  meter: ['emulator', 'publish', 'lab'],
  publish: ['emulator', 'meter', 'lab'],
};

export default defineConfig(
  { ignores: ['dist', 'resources', '.demo'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  { files: ['test/system/**'], languageOptions: { globals: { ...globals.browser, RED: 'readonly', $: 'readonly' } } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  Object.entries(ABOVE).map(([folder, above]) => ({
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [...above.map((name) => `**/${name}/*`), '**/nodes/*', 'node-red'] },
      ],
    },
  })),
);
