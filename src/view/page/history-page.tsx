import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { significant } from '../../dsp/numbers';
import type { StreamSummary } from '../../history/answers';
import type { TrendPoint } from '../../history/trend';
import { type Line, type Point, lineChart } from '../../report/charts';
import { fixed, measured, roughSpan } from '../../report/format';
import { Chart } from './chart';
import { HeatMap } from './heat-map';
import { Card, DATES, NeedsHistory, type PageProps, Progress, Scroll, Select } from './parts';
import { type Period, PeriodPicker, showPeriod, usePeriod } from './period';
import { urlOf, useAnswers } from './server';

const POINTS = { shown: 500, saved: 100_000 };

interface Quantity {
  readonly label: string;
  readonly name: string;
  /** The role of the channels that have it. Without one, it belongs to all phases together. */
  readonly of?: string;
  /** Left out, it is the channel's. */
  readonly unit?: string;
  readonly scale?: number;
  readonly leastSpan?: number;
  /** Each point is an amount, and they add up. */
  readonly isSum?: boolean;
}

const orders = (of: string): Quantity[] =>
  Array.from({ length: 49 }, (_, i) => ({ label: `Order ${i + 2} of the ${of}`, name: `h${i + 2}`, of, unit: '%' }));
const QUANTITIES: Quantity[] = [
  { label: 'Voltage', name: 'rms', of: 'voltage' },
  { label: 'Voltage THD', name: 'thd', of: 'voltage', unit: '%' },
  { label: 'Current', name: 'rms', of: 'current' },
  { label: 'Current THD', name: 'thd', of: 'current', unit: '%' },
  { label: 'Frequency', name: 'frequency', unit: 'Hz', leastSpan: 0.2 },
  { label: 'Voltage unbalance', name: 'unbalance', unit: '%' },
  { label: 'Flicker Pst', name: 'pst', of: 'voltage', unit: '' },
  { label: 'Active power, total', name: 'active', unit: 'kW', scale: 1e-3 },
  { label: 'Active power, per phase', name: 'active', of: 'current', unit: 'kW', scale: 1e-3 },
  { label: 'Reactive power, total', name: 'reactive', unit: 'kvar', scale: 1e-3 },
  { label: 'Power factor, total', name: 'powerFactor', unit: '', leastSpan: 0.1 },
  { label: 'Energy imported, total', name: 'imported', unit: 'kWh', scale: 1e-3, isSum: true },
  { label: 'Energy exported, total', name: 'exported', unit: 'kWh', scale: 1e-3, isSum: true },
  { label: 'RMS of other channels', name: 'rms', of: '' },
  ...orders('voltage'),
  ...orders('current'),
];
const idOf = ({ name, of }: Quantity): string => (of === undefined ? name : `${of}-${name}`);

/** It breaks where nothing was recorded. */
function lineOf(name: string, points: readonly TrendPoint[], scale: number): Line {
  const pick = (part: 'minimum' | 'mean' | 'maximum'): Point[] =>
    points.flatMap((point, i): Point[] => {
      const before = points[i - 1] as TrendPoint | undefined;
      const hole: Point[] =
        before && point.time - before.time > 2 * Math.max(before.duration, point.duration) ? [[point.time, null]] : [];
      return [...hole, [point.time + point.duration / 2, significant(scale * point[part], 6)]];
    });
  return { name, points: pick('mean'), faint: [pick('minimum'), pick('maximum')] };
}

function Trend({
  meter,
  quantity,
  channels,
  period,
}: {
  meter: string;
  quantity: Quantity;
  channels: StreamSummary['channels'];
  period: Period;
}): JSX.Element {
  const { label, name, of, unit = channels.at(0)?.unit ?? '', scale = 1, leastSpan, isSum } = quantity;
  const { from, to, key } = period;
  const names = of === undefined ? [undefined] : channels.map((channel) => channel.name);
  const queryOf = (channel: string | undefined) => ({
    kind: 'trend',
    stream: meter,
    channel,
    quantity: name,
    from,
    to,
  });
  const asked = useAnswers<TrendPoint[]>(
    names.map((channel) => urlOf('history', { ...queryOf(channel), points: POINTS.shown })),
    undefined,
    `${idOf(quantity)} ${key}`,
  );
  const { answers } = asked;
  const option = useMemo(() => {
    const lines = answers?.map((points, i) => lineOf(names[i] ?? label, points, scale)) ?? [];
    const level = answers?.[0]?.at(-1)?.maximum ?? 0;
    const span = leastSpan ?? (name === 'rms' && of === 'voltage' ? 0.04 * level : undefined);
    const dots = (answers?.[0]?.length ?? 0) < 40;
    return lineChart({
      ...DATES.axis(from, to),
      lines,
      yName: unit,
      dots,
      leastSpan: span ?? (unit === '%' || name === 'pst' ? 1 : 0),
      fromZero: span === undefined,
    });
  }, [answers]);
  if (!answers) return <Progress asked={asked} />;
  if (!answers.some(({ length }) => length)) return <p>Nothing of this was recorded in this period.</p>;
  const text = (value: number): string =>
    name === 'frequency' ? fixed(value, 3, unit) : measured(scale * value, unit);
  const cellsOf = (points: readonly TrendPoint[]): string[] => {
    const total = (pick: (point: TrendPoint) => number): number => points.reduce((sum, point) => sum + pick(point), 0);
    if (isSum) return [text(total(({ mean }) => mean))];
    const mean = total((point) => point.mean * point.duration) / total(({ duration }) => duration);
    return [
      Math.min(...points.map(({ minimum }) => minimum)),
      mean,
      Math.max(...points.map(({ maximum }) => maximum)),
    ].map((value) => (points.length ? text(value) : '–'));
  };
  return (
    <>
      <Chart label={`${label} over time`} option={option} height={320} onZoom={showPeriod} />
      {isSum && (
        <p class="quiet">
          Each point is the energy of up to {roughSpan(Math.max(...answers.flat().map(({ duration }) => duration)))}.
        </p>
      )}
      <Scroll>
        <table>
          <thead>
            <tr>
              <th>In this period</th>
              {(isSum ? ['Sum'] : ['Lowest', 'Mean', 'Highest']).map((head) => (
                <th key={head}>{head}</th>
              ))}
              <td />
            </tr>
          </thead>
          <tbody>
            {answers.map((points, i) => (
              <tr key={names[i]}>
                <th>{names[i] ?? label}</th>
                {cellsOf(points).map((cell, column) => (
                  <td key={column}>{cell}</td>
                ))}
                <td>
                  <a href={urlOf('history', { ...queryOf(names[i]), points: POINTS.saved, save: 'csv' })} download>
                    CSV
                  </a>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroll>
    </>
  );
}

export function HistoryPage({ meter, stored, streams, choices, hasHistory }: PageProps): JSX.Element {
  const period = usePeriod(choices, 24);
  if (!hasHistory) return <NeedsHistory what="Trends need" />;
  if (!streams.answers)
    return (
      <Card>
        <Progress asked={streams} />
      </Card>
    );
  if (meter === undefined || !stored?.channels.length)
    return <Card>The history has no metrics of this meter yet.</Card>;
  const having = (role: string | undefined) => stored.channels.filter((channel) => channel.role === role);
  const offered = QUANTITIES.filter(({ of }) => of === undefined || having(of).length);
  const quantity = offered.find((own) => idOf(own) === choices.quantity) ?? offered[0];
  const channel = (
    stored.channels.find(({ name }) => name === choices.channel) ??
    having('voltage').at(0) ??
    stored.channels[0]
  ).name;
  const hint = quantity.isSum
    ? undefined
    : 'The lines are means, and the faint ones the lowest and highest values. The last day has a value for each minute, and earlier days one for ten. Drag across the plot to zoom.';
  return (
    <>
      <Card>
        <PeriodPicker period={period} zoom />
      </Card>
      <Card title="Trend" hint={hint}>
        <div class="row">
          <Select
            label="Quantity"
            name="quantity"
            value={idOf(quantity)}
            options={offered.map((own) => [idOf(own), own.label])}
          />
        </div>
        <Trend {...{ meter, quantity, period }} channels={having(quantity.of).slice(0, 6)} />
      </Card>
      <Card
        title="Harmonics over time"
        hint="Each row is an order. The lighter it is, the larger was its mean, in % of the fundamental."
      >
        <div class="row">
          <Select
            label="Channel"
            name="channel"
            value={channel}
            options={stored.channels.map(({ name }) => [name, name])}
          />
        </div>
        <HeatMap {...{ meter, channel, period }} />
      </Card>
    </>
  );
}
