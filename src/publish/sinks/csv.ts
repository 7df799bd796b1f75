/** Flat rows for a spreadsheet. Every row has the same columns, whatever its channel has. */
import { type Cell, asSpreadsheetText } from '../../core/spreadsheet';
import { ENERGY_REGISTERS } from '../../quality/metrics/energy';
import type { News } from '../../quality/news';
import { type Result, type Sink, type SinkSettings, metricsSink, nameOf, rounded } from './sink';
import { type Values, channelValues, energyValues, eventValues, flickerValues, powerValues } from './values';

const CHANNEL_COLUMNS = ['rms', 'fundamental', 'thd', 'thds'];
const POWER_COLUMNS = ['active', 'reactive', 'apparent', 'powerFactor', ...ENERGY_REGISTERS];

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
  const { time, duration, frequency, flagged, flags = [], channels, power, energy, sequences } = result;
  const orders = Array.from({ length: Math.floor(settings.highestOrder) - 1 }, (_, i) => i + 2);
  const columns = [
    ...CHANNEL_COLUMNS,
    ...POWER_COLUMNS,
    ...orders.map((order) => `h${order}`),
    ...(settings.bands
      ? [...orders.map((order) => `sg${order}`), 'ih0', ...orders.map((order) => `ih${order - 1}`)]
      : []),
  ];
  return Object.entries(channels).map(([name, channel]) => {
    const phase = power?.phases.find(({ current }) => current === name);
    const values = { ...channelValues(channel, settings), ...(phase && powerValues(phase)), ...energyValues(energy) };
    return {
      ...rowHead(time, stream, name),
      unit: asSpreadsheetText(channel.unit ?? ''),
      duration: Math.round(duration),
      flagged,
      flags: asSpreadsheetText(flags.join(' ')),
      frequency: rounded(frequency),
      unbalance: rounded(sequences?.voltage?.unbalance) ?? '',
      ...cellsOf(columns, values),
    };
  });
}

function newsRows(news: News, stream: string): Record<string, Cell>[] {
  if (news.kind === 'alarm') {
    const { time, state, message = '' } = news.alarm;
    return [{ ...rowHead(time, stream, ''), state, message: asSpreadsheetText(message) }];
  }
  if (news.kind === 'event') {
    const { time, type, channels, incomplete } = news.event;
    const cells = cellsOf(['duration', 'percent', 'change', 'steadyChange', 'order'], eventValues(news.event));
    return [
      {
        ...rowHead(time, stream, channels.join(' ')),
        type: asSpreadsheetText(type),
        ...cells,
        incomplete: incomplete === true,
      },
    ];
  }
  const { time, duration, flagged, flags = [], pltFlagged = false, incomplete, provisional, channels } = news.flicker;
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
  shapeNews: (news, stream) => [{ topic: stream, payload: newsRows(news, stream) }],
};
