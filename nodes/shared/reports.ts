/** The latest errors and warnings of all this package's nodes, for the view to show. */
import type { Node } from 'node-red';
import { shorten } from '../../src/core/text';
import type { NodeReport } from '../../src/view/snapshot';

const MAX_REPORTS = 30;
const MAX_CHARACTERS = 600;
/** An error that has not come again for this long is over. */
const ERROR_KEPT_MS = 600_000;
/** Their warnings are the notes in their results, which the view shows for as long as they hold. */
const NOTE_MAKERS = ['msogi-metrics', 'msogi-limits'];

const reports = new Map<string, { source: Node; report: NodeReport }>();

/** A report replaces the node's earlier one about the same `subject`. For an error that is its stream. */
export function addReport(source: Node, level: NodeReport['level'], text: string, subject?: string): void {
  const stream = level === 'error' ? subject : undefined;
  if (level === 'warning' && NOTE_MAKERS.includes(source.type)) return;
  // An error's wording changes with each bad message, so only the newest for a node and stream is kept.
  const key = JSON.stringify([source.id, level, level === 'error' ? stream : (subject ?? text)]);
  reports.delete(key);
  reports.set(key, {
    source,
    report: { node: source.name || source.type, level, text: shorten(text, MAX_CHARACTERS), stream, time: Date.now() },
  });
  for (const oldest of [...reports.keys()].slice(0, -MAX_REPORTS)) reports.delete(oldest);
}

export function dropReports(node: Node, level?: NodeReport['level']): void {
  for (const [key, { source, report }] of reports)
    if (source === node && report.level === (level ?? report.level)) reports.delete(key);
}

/** The newest comes first. An error with no stream is about the node itself, and stays. */
export const currentReports = (): NodeReport[] =>
  Array.from(reports.values(), ({ report }) => report)
    .filter(
      ({ level, stream, time }) => level === 'warning' || stream === undefined || Date.now() - time < ERROR_KEPT_MS,
    )
    .reverse();
