/** Trends and events as files for other programs. */
import { findCircuit } from '../circuit/circuit';
import { type TimedWaveform, sampleCount } from '../core/messages';
import { getOwn } from '../core/records';
import { distinctNames } from '../core/sample-types';
import { type Cell, asSpreadsheetText, csvLines } from '../core/spreadsheet';
import { significant } from '../dsp/tools/numbers';
import type { VoltageEvent } from '../quality/event';
import type { Query } from './query';
import type { VoltageValue } from './survey/evidence';
import type { TrendPoint } from './trend';

const MAX_COUNT = 32_767;

const iso = (timeMs: number): string => new Date(Math.round(timeMs)).toISOString();

export const trendCsv = (stream: string, { channel = '', quantity }: Query, points: readonly TrendPoint[]): string =>
  csvLines([
    ['time', 'stream', 'channel', 'quantity', 'minimum', 'mean', 'maximum', 'flagged'],
    ...points.map(({ time, minimum, mean, maximum, flagged }) => [
      iso(time),
      ...[stream, channel, quantity].map(asSpreadsheetText),
      minimum,
      mean,
      maximum,
      flagged,
    ]),
  ]);

export const eventsCsv = (stream: string, events: readonly VoltageEvent[]): string =>
  csvLines([
    [
      'time',
      'stream',
      'type',
      'duration',
      'percent',
      'channels',
      'order',
      'change',
      'steadyChange',
      'incomplete',
      'voltage',
      'frequency',
      'faultPercent',
      'faultChannels',
      'origin',
    ],
    ...events.map(
      ({
        time,
        type,
        duration,
        percent,
        channels,
        order,
        change,
        steadyChange,
        incomplete,
        voltage,
        frequency,
        dip,
        origin,
      }) => [
        iso(time),
        ...[stream, type].map(asSpreadsheetText),
        ...[duration, percent].map((value) => value && significant(value, 7)),
        asSpreadsheetText(channels.join(' ')),
        ...[order, change, steadyChange, incomplete === true, voltage && significant(voltage, 6)],
        ...[frequency, dip?.percent].map((value) => value && significant(value, 5)),
        dip?.channels && asSpreadsheetText(dip.channels.join(' ')),
        origin,
      ],
    ),
  ]);

export const voltageCsv = (stream: string, values: readonly VoltageValue[]): string =>
  csvLines([
    ['time', 'stream', 'channel', 'conductor', 'voltage', 'percent', 'active', 'totalActive', 'readings', 'judged'],
    ...values.map(({ time, channel, conductor, ...numbers }) => [
      iso(time),
      ...[stream, channel, conductor].map(asSpreadsheetText),
      ...Object.values<Cell>(numbers),
    ]),
  ]);

/** The time counts from the event's start. */
export function waveformCsv(eventMs: number, waveform: TimedWaveform): string {
  const { time, sampleRate, channels, units } = waveform;
  const columns = Object.values(channels);
  const header = Object.keys(channels).map((name) =>
    asSpreadsheetText(getOwn(units, name) ? `${name} (${getOwn(units, name)})` : name),
  );
  const startSeconds = Math.round(1000 * (time - eventMs)) / 1e6;
  const rows = Array.from({ length: sampleCount(waveform) }, (_, k) => [
    Number((startSeconds + k / sampleRate).toFixed(9)),
    ...columns.map((samples) => samples[k]),
  ]);
  return csvLines([['time (s)', ...header], ...rows]);
}

/** COMTRADE's fields are ASCII, and have no commas. */
const field = (text: string, maxLength: number): string =>
  text
    .replace(/[µμ]/g, 'u')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]|,/g, '_')
    .slice(0, maxLength)
    .trim();

function comtradeTime(timeMs: number): string {
  const micros = Math.round(1000 * timeMs);
  const [year, month, day, clock] = new Date(1000 * Math.floor(micros / 1e6)).toISOString().split(/[-T.]/);
  return `${day}/${month}/${year},${clock}.${String(micros % 1e6).padStart(6, '0')}`;
}

/** The two files of COMTRADE's 1999 edition, in ASCII, with times in UTC. */
export function comtradeOf(
  stream: string,
  eventMs: number,
  waveform: TimedWaveform,
  lineHz: number,
): { cfg: string; dat: string } {
  const { time, sampleRate, channels, units } = waveform;
  const [names, columns, count] = [Object.keys(channels), Object.values(channels), sampleCount(waveform)];
  const { voltages, currents, neutralVoltage, neutralCurrent, lineToLine } = findCircuit(waveform).circuit;
  const phaseOf = (name: string): string =>
    (lineToLine ? ['AB', 'BC', 'CA'] : 'ABC')[voltages.indexOf(name)] ??
    'ABC'[currents.indexOf(name)] ??
    ([neutralVoltage, neutralCurrent].includes(name) ? 'N' : '');
  const factors = columns.map(
    (samples) =>
      significant((1.001 * samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0)) / MAX_COUNT, 5) || 1,
  );
  const ids = distinctNames(names.map((name, i) => field(name, 58) || `ch${i + 1}`));
  const cfg = [
    `${field(stream, 64) || 'stream'},msogi-history,1999`,
    `${names.length},${names.length}A,0D`,
    ...names.map((name, i) =>
      [
        i + 1,
        ids[i],
        phaseOf(name),
        '',
        field(getOwn(units, name) ?? '', 32) || 'NONE',
        factors[i].toExponential().toUpperCase(),
        0,
        0,
        -MAX_COUNT,
        MAX_COUNT,
        1,
        1,
        'P',
      ].join(),
    ),
    lineHz,
    1,
    `${significant(sampleRate, 12)},${count}`,
    comtradeTime(time),
    comtradeTime(eventMs),
    'ASCII',
    1,
  ];
  const dat = Array.from({ length: count }, (_, k) =>
    [
      k + 1,
      Math.round((1e6 * k) / sampleRate),
      ...columns.map((samples, i) => Math.round(samples[k] / factors[i])),
    ].join(),
  );
  return { cfg: `${cfg.join('\r\n')}\r\n`, dat: `${dat.join('\r\n')}\r\n` };
}
