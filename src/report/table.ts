/** A table of a report, which can be shown in a terminal or on a page. */

export interface Table {
  readonly title?: string;
  readonly head?: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** A sentence under it. */
  readonly remark?: string;
  readonly isBad?: (row: readonly string[]) => boolean;
}

/** The text with spaces for control characters, which must not pass from a file's names to a terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

const wrapped = (line: string): string[] => line.match(/\S.{0,105}(?= |$)|\S+/g) ?? [];

export function textTable({ title, head, rows, remark }: Table): string {
  const all = (head && rows.length ? [head, ...rows] : rows).map((row) => row.map(printable));
  const widths = (all.at(0) ?? []).map((_, column) =>
    all.reduce((widest, row) => Math.max(widest, row[column].length), 0),
  );
  const lines = all.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
  return [
    ...(title ? [title] : []),
    ...[...(widths.length === 1 ? lines.flatMap(wrapped) : lines), ...wrapped(printable(remark ?? ''))].map(
      (line) => `  ${line}`,
    ),
  ].join('\n');
}
