/** Payloads for Dashboard's ui-chart, ui-table and ui-template, from metrics. */
import { orderName } from '../../core/orders';
import { isRecord } from '../../core/records';
import { significant } from '../../dsp/tools/numbers';
import type { LimitCheck } from '../../quality/limits/checks';
import type { AnyChannel } from '../../quality/metrics/metrics';
import {
  CHART_INTERVAL_MS,
  type Result,
  type Sink,
  type SinkContext,
  type SinkMessage,
  type SinkSettings,
  metricsSink,
  rounded,
} from './sink';
import { labelValue, limitValues, streamValues } from './values';

const checksOf = ({ limits }: Result, channel: string): Map<string, LimitCheck> =>
  new Map((limits?.checks ?? []).filter((check) => check.channel === channel).map((check) => [check.quantity, check]));

function rowsOf(
  result: Result,
  channel: string,
  highestOrder: number,
): { harmonic: AnyChannel['harmonics'][number]; check?: LimitCheck }[] {
  const checks = checksOf(result, channel);
  return result.channels[channel].harmonics
    .filter(({ order }) => order <= highestOrder)
    .map((harmonic) => ({ harmonic, check: checks.get(`h${orderName(harmonic.order)}`) }));
}

/**
 * The bars of the harmonics and their limits, in % of the fundamental, which is left out because it would dwarf them.
 * Beside limits the bars are the subgroups, since the limits judge those.
 */
function spectrum(result: Result, channel: string, highestOrder: number): object[] {
  const rows = rowsOf(result, channel, highestOrder).filter(({ harmonic }) => harmonic.order !== 1);
  const { fundamental } = result.channels[channel];
  const bars = rows.map(({ harmonic: { order, percent, subgroup } }) => ({
    order: orderName(order),
    percent: rounded(
      percent !== null && result.limits && subgroup !== undefined ? (100 * subgroup) / Number(fundamental) : percent,
    ),
    series: result.flagged ? `${channel} (flagged)` : channel,
  }));
  const scaled = rows.findIndex(({ check }, i) => bars[i].percent && check?.value);
  const toPercent = scaled < 0 ? 1 : (bars[scaled].percent ?? 1) / (rows[scaled].check?.value ?? 1);
  const limits = rows.flatMap(({ harmonic: { order }, check }) =>
    check
      ? [
          {
            order: orderName(order),
            percent: significant(check.limit * toPercent, 4),
            series: result.limits?.table,
          },
        ]
      : [],
  );
  return [...bars, ...limits];
}

function table(result: Result, channel: string, highestOrder: number): object[] {
  const short = (value: number | null | undefined, decimals: number): number | null =>
    value === null || value === undefined ? null : Number(value.toFixed(decimals));
  return rowsOf(result, channel, highestOrder).map(({ harmonic: { order, rms, percent, angle, subgroup }, check }) => ({
    order: Number(orderName(order)),
    rms: significant(rms, 4),
    percent: short(percent, 2),
    angle: short(angle, 0),
    ...(subgroup !== undefined && { subgroup: significant(subgroup, 4) }),
    ...(result.limits && { limit: short(check?.limit, 2), status: check?.status ?? '' }),
    ...(result.flagged && { status: 'flagged' }),
  }));
}

/** A stream's main values, with the streams and channels that a viewer can choose from. */
function summary(result: Result, stream: string, channel: string, streams: readonly string[]): object {
  const { time, state, flagged, flags, limits } = result;
  const { rms, thd, thds, unit = '' } = result.channels[channel];
  const verdict = limits && { table: limits.table, ...limitValues(limits) };
  return {
    stream,
    ...labelValue(result),
    streams,
    channel,
    channels: Object.keys(result.channels),
    time,
    state,
    flagged,
    ...(flags && { flags }),
    ...streamValues(result),
    rms: rounded(rms),
    unit,
    thd: rounded(thd),
    thds: rounded(thds),
    ...verdict,
  };
}

interface ChartView extends SinkContext {
  readonly stream: string;
  readonly channel: string;
  readonly settings: SinkSettings;
}

const chart = (
  label: string,
  ownSettings: Sink['settings'],
  shape: (result: Result, view: ChartView) => SinkMessage[],
): Extract<Sink, { open: unknown }> => ({
  label: `Dashboard: ${label}`,
  settings: ['stream', 'channel', ...ownSettings],
  minIntervalMs: CHART_INTERVAL_MS,
  open: (stream, settings) =>
    metricsSink((result, context) =>
      shape(result, { ...context, stream, settings, channel: context.pick(Object.keys(result.channels)) }),
    ),
});

export const SPECTRUM = chart('spectrum', ['highestOrder'], (result, { stream, channel, settings }) => [
  { topic: stream, payload: spectrum(result, channel, settings.highestOrder) },
]);
export const TABLE = chart('table', ['highestOrder'], (result, { stream, channel, settings }) => [
  { topic: stream, payload: table(result, channel, settings.highestOrder) },
]);
export const SUMMARY: Sink = {
  ...chart('summary', [], (result, { stream, channel, streams }) => [
    { topic: stream, payload: summary(result, stream, channel, streams()) },
  ]),
  /** The last values stay, since a recording that has ended is offline too. The verdict goes. */
  shapeOffline(stream, streams, last) {
    const values: Record<string, unknown> = isRecord(last?.payload) ? last.payload : { channels: [] };
    const { table: _table, limits: _limits, covers: _covers, ...kept } = values;
    return [{ topic: stream, payload: { ...kept, stream, streams, state: 'offline' } }];
  },
};
