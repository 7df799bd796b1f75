import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of `src/`, from the top. A folder imports only from the rows below its own, and from those in `BESIDE`. */
const LAYERS = [
  ['lab'],
  ['view', 'report', 'history'],
  ['meter', 'recordings', 'publish', 'emulator'],
  ['quality', 'sampled-values'],
  ['analysis'],
  ['time', 'circuit'],
  ['core'],
  ['dsp'],
];
const BESIDE = { view: ['report', 'history'], history: ['report'] };

/** The features of `src/quality/`, with the others that each may import from. */
const FEATURES_USED = {
  metrics: [],
  events: [],
  flicker: [],
  readings: ['metrics'],
  quantities: ['metrics', 'flicker'],
  sections: ['quantities', 'metrics'],
  standards: ['quantities', 'metrics', 'flicker'],
  limits: ['standards', 'quantities', 'metrics'],
};
const FEATURES = Object.keys(FEATURES_USED);

/** Forbids imports from the folders `names`, reached by one or more steps up, and anything of Node-RED's. */
const forbid = (files, names, ...more) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          `^(\\.\\./)+(src/)?(quality/)?(${[...names, 'nodes'].join('|')})/`,
          '^node-red$',
          '^\\.\\.(/\\.\\.)*(/index)?$',
          ...more,
        ].map((regex) => ({ regex })),
      },
    ],
  },
});

const above = (folder) =>
  LAYERS.slice(0, LAYERS.findIndex((row) => row.includes(folder)) + 1)
    .flat()
    .filter((name) => name !== folder && !BESIDE[folder]?.includes(name));

export default defineConfig(
  { ignores: ['dist', 'resources', '.demo'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  { files: ['test/system/**'], languageOptions: { globals: { ...globals.browser, RED: 'readonly', $: 'readonly' } } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator > Identifier.id[name=/^(MOST|LEAST|LONGEST|SHORTEST|HIGHEST|LOWEST)_/]',
          message: 'Name a limit MAX_ or MIN_.',
        },
      ],
    },
  },
  LAYERS.slice(1)
    .flat()
    .map((folder) => forbid([`src/${folder}/**`], above(folder))),
  forbid(['src/quality/*.ts'], above('quality'), `^\\./(${FEATURES.join('|')})/`),
  // It only lists the features' results, for the ways out.
  forbid(['src/quality/occasional.ts'], above('quality')),
  FEATURES.map((feature) =>
    forbid(
      [`src/quality/${feature}/**`],
      [...above('quality'), ...FEATURES.filter((name) => !FEATURES_USED[feature].includes(name))],
    ),
  ),
);
