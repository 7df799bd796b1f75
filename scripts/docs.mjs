// Writes docs/settings.md and the diagrams of the wirings from the built package.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { settingsPage } from './forms.mjs';

const require = createRequire(import.meta.url);
const { NODE_FIELDS } = require('../dist/nodes/shared/fields.js');
const { wiringDiagram } = require('../dist/src/circuit/diagram.js');
const { WIRINGS } = require('../dist/src/core/installation.js');

writeFileSync('docs/settings.md', settingsPage(NODE_FIELDS));
for (const wiring of Object.keys(WIRINGS).filter((name) => name !== 'auto'))
  writeFileSync(`docs/images/${wiring}.svg`, `${wiringDiagram(wiring)}\n`);
