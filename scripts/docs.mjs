// Writes docs/settings.md from the built package's fields.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { settingsPage } from './forms.mjs';

const { NODE_FIELDS } = createRequire(import.meta.url)('../dist/nodes/shared/fields.js');
writeFileSync('docs/settings.md', settingsPage(NODE_FIELDS));
