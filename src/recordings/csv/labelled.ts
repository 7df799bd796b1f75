/** Lines in which each value carries its name, as for a serial plotter: "Voltage:1342,Current:-6.32". */
import type { CsvRecord, Splitter } from './cells';

const PAIR =
  /(?<![^\s,;>])(\p{L}[^\s,;:=]{0,40}) ?[:=] ?([^\s,;:=]+?)(?: ?([mk]?[VA]|[mµu]?s)(?! ?[:=]))?(?![^\s,;])/gu;
/** The Arduino monitor's time of arrival, which is too coarse to use. */
export const ARRIVAL = /^[\d:.]+ -> /;

/** A unit after the value, as in "Voltage: 230.1 V", goes into the name. */
const pairsOf = (line: string): [string, string][] =>
  [...line.matchAll(PAIR)].map(([, name, value, unit]) => [unit ? `${name} (${unit})` : name, value]);

/** A splitter that gives a header and plain rows, if most of `sample` has this form. */
export function labelledSplitter(sample: readonly string[]): Splitter | undefined {
  const fitting = sample.filter((line) => /^[\s,;]*$/.test(line.replace(ARRIVAL, '').replace(PAIR, '')));
  if (2 * fitting.length <= sample.length) return undefined;
  // The first and the last line may be cut, so the names are those of two lines together.
  const names = [
    ...new Set(
      fitting
        .slice(fitting.length >> 1)
        .slice(0, 2)
        .flatMap(pairsOf)
        .map(([name]) => name),
    ),
  ];
  let [line, begun] = [0, false];
  const recordsOf = (text: string): CsvRecord[] => {
    line++;
    const values = new Map(pairsOf(text));
    const cells = names.map((name) => values.get(name) ?? '');
    if (begun) return [{ line, cells: cells.some(Boolean) ? cells : [text.trim()] }];
    begun = cells.every(Boolean);
    return begun ? [names, cells].map((row) => ({ line, cells: row })) : [];
  };
  return { separator: ',', split: (lines) => lines.flatMap(recordsOf) };
}
