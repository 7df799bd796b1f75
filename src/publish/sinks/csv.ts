/** Flat rows for a spreadsheet. Every row has the same columns, whatever its channel has. */
import { type Cell, asSpreadsheetText } from '../../core/spreadsheet';
import { ENERGY_REGISTERS } from '../../quality/metrics/energy';
import type { OccasionalResult } from '../../quality/occasional';
import {
  CHANNEL_QUANTITIES,
  POWER_QUANTITIES,
  STREAM_QUANTITIES,
  isPublished,
  quantityNames,
} from '../../quality/quantities/table';
import { type Result, type Sink, type SinkSettings, metricsSink, nameOf } from './sink';
import { type Values, channelValues, eventValues, flickerValues, powerValues, streamValues } from './values';

/** These keep their places, so that rows can be added to an existing file. Every other quantity follows the orders. */
const FIRST_COLUMNS = [
  'frequency',
  'unbalance',
  'rms',
  'fundamental',
  'thd',
  'thds',
  'active',
  'reactive',
  'apparent',
  'powerFactor',
  ...ENERGY_REGISTERS,
];
const LAST_COLUMNS = quantityNames(
  [...STREAM_QUANTITIES, ...CHANNEL_QUANTITIES, ...POWER_QUANTITIES].filter(isPublished),
).filter((name) => !FIRST_COLUMNS.includes(name));

const rowHead = (timeMs: number, stream: string, channel: string) => ({
  time: new Date(Math.round(timeMs)).toISOString(),
  stream: asSpreadsheetText(nameOf(stream)),
  channel: asSpreadsheetText(channel),
});
const cellsOf = (columns: readonly string[], values: Values): Record<string, Cell> =>
  Object.fromEntries(columns.map((column) => [column, values[column] ?? '']));

/** One row for each channel. A phase's power stands in the row of its current. Energy is that of all phases. */
export function csvRows(
  result: Result,
  stream: string,
  settings: Pick<SinkSettings, 'highestOrder' | 'bands'>,
): Record<string, Cell>[] {
  const { time, duration, flagged, flags = [], channels, power } = result;
  const orders = Array.from({ length: Math.floor(settings.highestOrder) - 1 }, (_, i) => i + 2);
  const columns = [
    ...FIRST_COLUMNS,
    ...orders.map((order) => `h${order}`),
    ...(settings.bands
      ? [...orders.map((order) => `sg${order}`), 'ih0', ...orders.map((order) => `ih${order - 1}`)]
      : []),
    ...LAST_COLUMNS,
  ];
  const ofStream = streamValues({ ...result, power: undefined });
  return Object.entries(channels).map(([name, channel]) => {
    const phase = power?.phases.find(({ current }) => current === name);
    const values = { ...ofStream, ...channelValues(channel, settings), ...(phase && powerValues(phase)) };
    return {
      ...rowHead(time, stream, name),
      unit: asSpreadsheetText(channel.unit ?? ''),
      duration: Math.round(duration),
      flagged,
      flags: asSpreadsheetText(flags.join(' ')),
      ...cellsOf(columns, values),
    };
  });
}

function occasionalRows(occasional: OccasionalResult, stream: string): Record<string, Cell>[] {
  if (occasional.kind === 'alarm') {
    const { time, state, message = '' } = occasional.alarm;
    return [{ ...rowHead(time, stream, ''), state, message: asSpreadsheetText(message) }];
  }
  if (occasional.kind === 'event') {
    const { time, type, channels, incomplete, origin } = occasional.event;
    const values = eventValues(occasional.event);
    return [
      {
        ...rowHead(time, stream, channels.join(' ')),
        type: asSpreadsheetText(type),
        ...cellsOf(['duration', 'percent', 'change', 'steadyChange', 'order'], values),
        incomplete: incomplete === true,
        voltage: values.voltage ?? '',
        origin: origin ?? '',
        frequency: values.frequency ?? '',
      },
    ];
  }
  const {
    time,
    duration,
    flagged,
    flags = [],
    pltFlagged = false,
    incomplete,
    provisional,
    channels,
  } = occasional.flicker;
  return Object.entries(channels).map(([name, values]) => ({
    ...rowHead(time, stream, name),
    duration: Math.round(duration),
    flagged,
    flags: asSpreadsheetText(flags.join(' ')),
    ...cellsOf(['pst', 'plt', 'pinstMax'], flickerValues(values)),
    pltFlagged,
    incomplete: incomplete === true || provisional === true,
  }));
}

export const CSV: Sink = {
  label: 'CSV rows',
  settings: ['highestOrder', 'bands'],
  minIntervalMs: 0,
  open: (stream, settings) => metricsSink((result) => [{ topic: stream, payload: csvRows(result, stream, settings) }]),
  shapeOccasional: (occasional, stream) => [{ topic: stream, payload: occasionalRows(occasional, stream) }],
};
