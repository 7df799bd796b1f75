// Turns a node's fields into the rows of its dialog, and its table in the manual.
const escape = (text) => String(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function input(name, { kind, choices, default: fallback, empty }) {
  const id = `id="node-input-${name}"`;
  if (kind === 'flag') return `<input type="checkbox" ${id}>`;
  if (kind === 'list') return `<div><ol id="msogi-list-${name}"></ol></div>`;
  if (kind !== 'choice') return `<input type="text" ${id} placeholder="${escape(fallback ?? empty)}">`;
  const options = Object.entries(choices).map(
    ([value, label]) => `<option value="${escape(value)}">${escape(label)}</option>`,
  );
  return `<select ${id}>${options.join('')}</select>`;
}

const row = ([name, field]) => `
<div class="form-row msogi-row" data-setting="${name}">
  <label for="node-input-${name}">${escape(field.label)}</label>${input(name, field)}<span class="msogi-unit">${escape(field.unit ?? '')}</span>
  <span class="msogi-hint">${escape(field.hint)}</span>
</div>`;

const rows = (fields, expert) =>
  Object.entries(fields)
    .filter(([, field]) => Boolean(field.expert) === expert)
    .map(row)
    .join('');

const NAME_ROW =
  '<div class="form-row msogi-row"><label for="node-input-name">Name</label><input type="text" id="node-input-name"></div>';

/** Fills the marks that a node's HTML leaves for what its fields say. */
export function fillHtml(html, fields) {
  const expert = rows(fields, true);
  const parts = {
    name: NAME_ROW,
    settings: rows(fields, false),
    'expert settings': expert && `<details class="msogi-expert"><summary>More settings</summary>${expert}</details>`,
  };
  return html.replace(/<!-- (name|settings|expert settings) -->/g, (_, mark) => parts[mark]);
}

function valuesOf({ kind, choices, schema }) {
  if (choices)
    return Object.keys(choices)
      .map((value) => `\`${value}\``)
      .join(', ');
  return kind === 'number'
    ? schema.description.replace(/^a (whole )?number from /, '')
    : { flag: 'true, false', text: 'text', list: 'list' }[kind];
}

export function settingsPage(nodeFields) {
  const firstOwner = new Map();
  const tables = Object.entries(nodeFields).map(([type, all]) => {
    for (const field of Object.values(all)) if (!firstOwner.has(field)) firstOwner.set(field, type);
    const shared = Object.keys(all).filter((name) => firstOwner.get(all[name]) !== type);
    const fields = Object.fromEntries(Object.entries(all).filter(([name]) => !shared.includes(name)));
    const owners = [
      ...new Set(shared.map((name) => `[msogi-${firstOwner.get(all[name])}](#msogi-${firstOwner.get(all[name])})`)),
    ];
    const remark = shared.length
      ? `\nIt also has ${shared.map((name) => `\`${name}\``).join(', ')}, as in ${owners.join(' and ')}.\n`
      : '';
    const lines = Object.entries(fields).map(([name, field]) => {
      const fallback = field.default === undefined ? field.empty : `\`${field.default}\``;
      return `| \`${name}\` | ${field.label} | ${fallback} | ${valuesOf(field)} | ${field.hint} |`;
    });
    return `## msogi-${type}\n\n| Setting | In the dialog | Default | Values | Meaning |\n|---|---|---|---|---|\n${lines.join('\n')}\n${remark}`;
  });
  return `# Settings

A missing or empty setting takes its default. Numbers may be text or \`\${ENV}\` values. \`msogi-meter\` also has
\`broker\`, which is one of Node-RED's own MQTT broker configurations. \`npm run docs\` writes this page from the
declarations that the nodes themselves use.

${tables.join('\n')}`;
}
