#!/usr/bin/env node
/** The command `msogi-analyse`: any recording to a report. */
import { basename } from 'node:path';
import { flag, text } from '../core/settings';
import { csvLines } from '../core/spreadsheet';
import { messageOf } from '../core/text';
import { csvRows } from '../publish/sinks/csv';
import type { Metrics } from '../quality/metrics/metrics';
import { filesOf } from '../recordings/recording';
import { analyseRecording } from '../report/recording/analysis';
import type { Analysis } from '../report/recording/analyst';
import { recordingPage } from '../report/recording/page';
import { ANALYSIS_FIELDS } from '../report/recording/settings';
import { sectionTables, summaryTables } from '../report/recording/tables';
import { printable, textTable } from '../report/table';
import { EXIT_CODES, runCommand } from './command-line';
import { adviceInFlags } from './flag-advice';
import { type Output, outputsFor } from './outputs';
import { progressLine } from './progress';

const USAGE = `Usage: msogi-analyse FILE [flags]

Analyses a CSV, COMTRADE, WAV, MATLAB, NumPy or LabVIEW recording, or a pcap capture of sampled values.
The exit code is 0 for a result, 1 for a refusal, and 2 if the results cover only the part before a fault.`;
const CSV_COLUMNS = { highestOrder: 50, bands: false };

const FIELDS = {
  json: flag({ label: 'JSON', default: false, hint: 'Prints JSON in place of the tables.' }),
  html: text({ label: 'HTML', unit: 'file', empty: 'none', hint: 'Writes a report with plots.' }),
  csv: text({ label: 'CSV', unit: 'file', empty: 'none', hint: 'Writes one row for each channel and 200 ms window.' }),
  ...ANALYSIS_FIELDS,
};

const inFlags = (text: string): string => adviceInFlags(text, Object.keys(FIELDS));

function withAdviceInFlags(analysis: Analysis): Analysis {
  const { notes, limits, error } = analysis.summary;
  const summary = {
    ...analysis.summary,
    notes: notes.map(inFlags),
    limits: { ...limits, note: limits.note && inFlags(limits.note) },
    error: error && inFlags(error),
  };
  return { ...analysis, summary };
}

function csvWriter(output: Output, name: string): (metrics: Metrics) => Promise<void> {
  let startMs: number | undefined;
  return (metrics) => {
    const isFirst = startMs === undefined;
    const seconds = Math.round(metrics.time - (startMs ??= metrics.time)) / 1000;
    const rows = csvRows(metrics, name, CSV_COLUMNS).map((row) => ({ seconds, ...row }));
    return output.write(
      csvLines([...(isFirst ? [Object.keys(rows[0])] : []), ...rows.map((row) => Object.values(row))]),
    );
  };
}

// `npm run analyse` starts in the package's folder, but the user's paths count from where they typed it.
const { npm_lifecycle_script: script, INIT_CWD: typedIn } = process.env;
if (typedIn && script?.startsWith('node dist/src/lab/analyse-main.js')) process.chdir(typedIn);

runCommand(
  USAGE,
  FIELDS,
  async ({ json, html: htmlPath, csv: csvPath, ...settings }, signal, [path]) => {
    const name = basename(path);
    const [html, csv] = await outputsFor(await filesOf(path), [htmlPath, csvPath]);
    const progress = progressLine();
    const hooks = {
      withPlots: html !== undefined,
      onWindow: csv && csvWriter(csv, name),
      onProgress: progress.show,
      signal,
    };
    const analysis = await analyseRecording(path, settings, hooks)
      .finally(progress.clear)
      .then(withAdviceInFlags, (cause: unknown) => {
        throw new Error(printable(inFlags(messageOf(cause))), { cause });
      });
    const { summary } = analysis;
    console.log(
      json
        ? JSON.stringify({ file: name, ...summary })
        : `${printable(name)}\n${summaryTables(analysis)
            .toSpliced(1, 0, ...sectionTables(summary))
            .map(textTable)
            .join('\n\n')}`,
    );
    await html?.write(recordingPage(name, analysis, settings));
    await Promise.all([html?.close(), csv?.close()]);
    if (summary.error) console.error(printable(summary.error));
    return summary.error ? EXIT_CODES.partial : undefined;
  },
  ['FILE'],
);
