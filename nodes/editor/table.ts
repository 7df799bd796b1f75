/** A setting that is a table: one line for each row, which can be pasted from a spreadsheet. */
import Papa from 'papaparse';
import { type Field, type Fields, readRow } from '../../src/core/settings';
import { messageOf } from '../../src/core/text';
import { type Values, isEmpty } from './dialog';

/** Node-RED's editableList widget, as far as we use it. */
export type List = JQuery & { editableList(...args: unknown[]): JQuery };

/** The input for the cells that have no column of their own, as in "scale=0.5; units=V, A". */
const REST = 'more';

const restText = (row: Values, shown: readonly string[]): string =>
  Object.entries(row)
    .flatMap(([name, cell]) => (shown.includes(name) ? [] : `${name}=${String(cell)}`))
    .join('; ');

const restCells = (text: string): [string, string][] =>
  text
    .split(';')
    .filter((item) => item.trim())
    .map((item) => [item.split('=')[0].trim(), item.includes('=') ? item.slice(item.indexOf('=') + 1).trim() : '?']);

/** A first line of settings' names or labels says what the columns are. Otherwise they are those `shown`. */
function pastedRows(text: string, columns: Fields, shown: readonly string[]): Values[] {
  const lines = Papa.parse<string[]>(text, { delimiter: '\t', skipEmptyLines: 'greedy' }).data;
  const plain = (name: string): string => name.toLowerCase().replace(/\(.*|\W/g, '');
  const settingOf = (head: string): string | undefined =>
    Object.keys(columns).find((name) => [name, columns[name].label].map(plain).includes(plain(head)));
  const hasHead = lines[0]?.some((head) => settingOf(head) === shown[0]);
  const names = hasHead ? lines[0].map((head) => settingOf(head) ?? head) : shown;
  // A spreadsheet writes TRUE, and may capitalise a choice.
  const textOf = (name: string, cell: string): string =>
    columns[name]?.choices || typeof columns[name]?.default === 'boolean' ? cell.toLowerCase() : cell;
  return lines
    .slice(Number(hasHead))
    .map((cells) =>
      Object.fromEntries(
        cells.flatMap((cell, i) =>
          cell.trim() ? [[names[i] ?? `column ${i + 1}`, textOf(names[i], cell.trim())] as const] : [],
        ),
      ),
    );
}

function inputFor(name: string, field: Field<unknown> | undefined, value: unknown): JQuery {
  const text = isEmpty(value) ? '' : String(value);
  const input = field?.choices
    ? $('<select>')
    : $('<input type="text">').attr('placeholder', field?.label ?? 'name=value; …');
  for (const choice of field?.choices ? new Set(['', ...Object.keys(field.choices), text]) : [])
    input.append(
      $('<option>')
        .val(choice)
        .text(choice || `(${field?.label})`),
    );
  return input.attr({ 'aria-label': field?.label ?? 'More settings', 'data-cell': name }).val(text);
}

export class TableInput {
  /** `shown` are the columns that get an input each. */
  constructor(
    private readonly name: string,
    private readonly columns: Fields,
    private readonly shown: readonly string[],
  ) {}

  private get list(): List {
    return $(`#msogi-list-${this.name}`) as List;
  }

  /** Those that are not empty. */
  get rows(): Values[] {
    return this.lines().map(([, row]) => row);
  }

  build(rows: unknown): void {
    const { list, columns, shown } = this;
    const hasRest = shown.length < Object.keys(columns).length;
    list.closest('.msogi-row').addClass('msogi-table');
    list.editableList({
      removable: true,
      sortable: true,
      scrollOnAdd: false,
      height: 'auto',
      removeItem: () => list.trigger('change'),
      sortItems: () => list.trigger('change'),
      addItem(line: JQuery, _index: number, row: Values) {
        const inputs = shown.map((name) => inputFor(name, columns[name], row[name]));
        line
          .addClass('msogi-line')
          .append(inputs, hasRest ? inputFor(REST, undefined, restText(row, shown)) : [], $('<p class="msogi-error">'));
      },
    });
    list.editableList('addItems', Array.isArray(rows) && rows.length ? rows.map((row: Values) => ({ ...row })) : [{}]);
    list.on('paste', ({ originalEvent }) => {
      const text = (originalEvent as ClipboardEvent).clipboardData?.getData('text/plain') ?? '';
      if (!/[\t\n]/.test(text.trim())) return;
      originalEvent?.preventDefault();
      const all = [...this.rows, ...pastedRows(text, columns, shown)];
      list.editableList('empty');
      list.editableList('addItems', all);
      list.trigger('change');
    });
  }

  /** Marks each faulty row, and says what is wrong with it. */
  check(): void {
    this.list.find('.msogi-error').text('');
    this.lines().forEach(([line, row], index) => {
      try {
        readRow(this.columns, row, index);
      } catch (error) {
        line.find('.msogi-error').text(messageOf(error));
      }
    });
  }

  private lines(): [JQuery, Values][] {
    return this.list
      .find('.msogi-line')
      .toArray()
      .flatMap((line): [JQuery, Values][] => {
        const cells = $(line)
          .find('[data-cell]')
          .toArray()
          .flatMap((input) => {
            const [name, text] = [input.dataset.cell ?? '', String($(input).val() ?? '').trim()];
            return name === REST ? restCells(text) : text ? [[name, text] as const] : [];
          });
        return cells.length ? [[$(line), Object.fromEntries(cells)]] : [];
      });
  }
}
