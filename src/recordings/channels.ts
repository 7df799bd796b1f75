/** The channels of a recording: which to read, and what their headings say. */
import { roleOf } from '../circuit/roles';
import { isVague, parseUnit } from '../circuit/units';
import { distinctNames } from '../core/sample-types';
import { checkBlockSize } from '../core/size-limits';
import { listOf, quote } from '../core/text';
import type { ReadContext } from './source';

export interface Column {
  /** Empty if the file gives none. */
  readonly name: string;
  readonly unit?: string;
}

const OTHER_UNIT =
  /^(|-|[mµμun]?s|(milli|micro)?sec(ond)?s?|min|h|sequence|value|°c|k?hz|[km]?(w|va|var)|%|deg|°|pu)$/i;
/** A simulator's voltage at a node or current through a part, such as "V(n001)", "I(R1)" or "Id(M1)". */
const PROBE = /^-?(v|i[a-z]?)\(([^()]+)\)$/i;
/** Two probes in one trace, such as "V(a)-V(b)" or "V(a)*I(R1)". */
const FORMULA = /^-?(v|i)[a-z]?\([^()]+\) ?([-+*/]) ?(v|i)[a-z]?\([^()]+\)$/i;
/** ngspice's current through a source, and a Rigol scope's channel with its unit. */
const MARKED_NAME = /^(?:.+#branch|CH\d([VA]))$/;

export const unwrap = (cell: string): string => cell.replace(/^[([](.*)[)\]]$/, '$1').trim();
export const isUnit = (cell: string): boolean => OTHER_UNIT.test(unwrap(cell)) || parseUnit(unwrap(cell)) !== undefined;

/** In "U_A" beside "U_B", or "I(a)" beside "I(b)", the A is a phase. */
const hasPhaseB = (heading: string, all: readonly string[]): boolean =>
  /a\)?$/i.test(heading) &&
  all.some((other) => other.toLowerCase() === heading.toLowerCase().replace(/a(\)?)$/, 'b$1'));

function formulaUnit(left: string, operator: string, right: string): string {
  const units = (left + right).toUpperCase().replaceAll('I', 'A');
  if (operator === '*' && units[0] !== units[1]) return 'W';
  return '+-'.includes(operator) && units[0] === units[1] ? units[0] : units[0] + operator + units[1];
}

function readHeading(heading: string, all: readonly string[]): Column {
  const formula = FORMULA.exec(heading);
  if (formula) return { name: heading, unit: formulaUnit(formula[1], formula[2], formula[3]) };
  const marked = MARKED_NAME.exec(heading);
  if (marked) return { name: heading, unit: marked[1] ?? 'A' };
  const [, letter, place] = PROBE.exec(heading) ?? [];
  if (letter) {
    const unit = /^v/i.test(letter) ? 'V' : 'A';
    const holdsUnit = isVague(place) || place === '%' || parseUnit(place)?.quantity === parseUnit(unit)?.quantity;
    if (!holdsUnit || hasPhaseB(heading, all)) return { name: heading, unit };
  }
  const bracketed = /^(.{1,200}?)\s?[([]([^()[\]]{1,20})[)\]]$/s.exec(heading);
  const worded = /^(.{1,200}?)(?: ?\/ ?| in )(\S{1,6})$/.exec(heading.replace(/^in s$/, 'time in s'));
  const match = bracketed ?? (worded && isUnit(worded[2]) ? worded : null);
  if (match) return { name: match[1].trim(), unit: match[2].trim() };
  const [, stem, suffix] = /^(.{1,200})[_ ](\p{L}{1,7})$/u.exec(heading) ?? [];
  const stated = parseUnit(suffix)?.quantity;
  const agrees = stated && (roleOf(stem, undefined, undefined).quantity ?? stated) === stated;
  return agrees && !hasPhaseB(heading, all) ? { name: heading, unit: suffix } : { name: heading };
}

/** "u1 (V)", "u1 [V]", "u1 / V" and "u1 in V" are the channel u1 in volts. "u1_V" and "V(out)" keep their names. */
export const readHeadings = (headings: readonly string[]): Column[] =>
  headings.map((heading) => readHeading(heading, headings));

/**
 * The indices of the wanted channels, or of all if `wanted` is empty. A name with no exact match may differ in case.
 * Throws if a channel is missing, or there are none or too many.
 */
export function chooseChannels(names: readonly string[], wanted: readonly string[]): number[] {
  const indices = [...new Set(wanted)].map((name) => {
    const index = names.includes(name)
      ? names.indexOf(name)
      : names.findIndex((other) => other.toLowerCase() === name.toLowerCase());
    if (index < 0) throw new Error(`The recording has no channel ${quote(name)}. It has ${listOf(names)}.`);
    return index;
  });
  const chosen = indices.length ? [...new Set(indices)] : [...names.keys()];
  if (!chosen.length) throw new Error('The recording has no analogue channel.');
  checkBlockSize(chosen.length, 0);
  return chosen;
}

/** The wanted ones of `columns`, each with a name of its own. Throws as `chooseChannels` does. */
export function chooseColumns<Own extends Column>(columns: readonly Own[], wanted: readonly string[]): Own[] {
  const names = distinctNames(columns.map(({ name }, i) => name || `ch${i + 1}`));
  return chooseChannels(names, wanted).map((i) => ({ ...columns[i], name: names[i] }));
}

/** A channel that lacks this share of its first values is a spare one. */
const MIN_MISSING_SHARE = 0.9;

/** Leaves out the columns that have next to no value in their `head`, since each missing value would drop a row. It keeps chosen ones. */
export function withoutEmpty<Own extends Column>(
  columns: readonly Own[],
  headOf: (column: Own) => readonly number[],
  { channels, warn }: ReadContext,
): readonly Own[] {
  const empty = columns.filter((column) => {
    const head = headOf(column);
    return head.filter(Number.isNaN).length > MIN_MISSING_SHARE * head.length;
  });
  if (channels.length || empty.length === columns.length) return columns;
  for (const { name } of empty) warn(`The channel ${quote(name)} is marked as missing, and is left out.`);
  return columns.filter((column) => !empty.includes(column));
}
