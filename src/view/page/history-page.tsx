import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { capitalised } from '../../core/text';
import { median, significant } from '../../dsp/tools/numbers';
import type { StreamSummary } from '../../history/answers';
import type { TrendPoint } from '../../history/trend';
import {
  CHANNEL_QUANTITIES,
  ENERGY_QUANTITIES,
  FLICKER_QUANTITIES,
  isStored,
  ORDER,
  POWER_QUANTITIES,
  type Quantity,
  STREAM_QUANTITIES,
} from '../../quality/quantities/table';
import { criterionName } from '../../quality/standards/names';
import { type Line, lineChart, type Point } from '../../report/charts';
import { fixed, measured, roughDuration } from '../../report/format';
import { Chart } from './chart';
import { Coverage, useUsage } from './energy-page';
import { HeatMap } from './heat-map';
import { limitLines } from './limit-lines';
import { Card, DATES, NeedsHistory, type PageProps, Progress, Scroll, Select } from './parts';
import { type Period, PeriodPicker, showPeriod, usePeriod } from './period';
import { urlOf, useAnswers } from './server';

const POINTS = { shown: 500, saved: 100_000 };

/** A quantity as the page offers it. */
interface Offer {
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

const MAX_ORDER = 50;

/** Power and energy are shown in thousands. */
function offerOf({ name, unit, averaging }: Omit<Quantity, 'read'>, label: string, of?: string): Offer {
  const isKilo = /^(W|var|VA)/.test(unit ?? '');
  return {
    label,
    name,
    of,
    unit: isKilo ? `k${unit}` : unit,
    scale: isKilo ? 1e-3 : 1,
    leastSpan: unit === 'Hz' ? 0.2 : undefined,
    isSum: averaging === 'sum',
  };
}

const ROLES = ['voltage', 'current'];
const OFFERS: Offer[] = [
  ...ROLES.flatMap((role) =>
    CHANNEL_QUANTITIES.filter(isStored).map((quantity) =>
      offerOf(quantity, capitalised(quantity.name === 'rms' ? role : `${role} ${quantity.label}`), role),
    ),
  ),
  ...STREAM_QUANTITIES.filter(isStored).map((quantity) => offerOf(quantity, capitalised(quantity.label))),
  ...FLICKER_QUANTITIES.filter(isStored).map((quantity) => offerOf(quantity, capitalised(quantity.label), 'voltage')),
  ...POWER_QUANTITIES.filter(isStored).flatMap((quantity) => [
    offerOf(quantity, `${capitalised(quantity.label)}, total`),
    offerOf(quantity, `${capitalised(quantity.label)}, per phase`, 'current'),
  ]),
  ...ENERGY_QUANTITIES.map((quantity) => offerOf(quantity, `${capitalised(quantity.label)}, total`)),
  { label: 'RMS of other channels', name: 'rms', of: '' },
  ...ROLES.flatMap((of) =>
    Array.from({ length: MAX_ORDER - 1 }, (_, i) => ({
      label: `Order ${i + 2} of the ${of}`,
      name: `h${i + 2}`,
      of,
      unit: ORDER.unit,
    })),
  ),
  ...Array.from({ length: MAX_ORDER }, (_, i) => ({
    label: `${criterionName(`ih${i}`)}, voltage`,
    name: `ih${i}`,
    of: 'voltage',
    unit: ORDER.unit,
  })),
];
const idOf = ({ name, of }: Offer): string => (of === undefined ? name : `${of}-${name}`);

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
  known,
}: {
  known: Pick<PageProps, 'detail' | 'stored'>;
  meter: string;
  quantity: Offer;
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
  const usage = useUsage(isSum ? meter : undefined, period).answers?.at(0);
  const { limits, label: table } = limitLines(quantity, median(answers?.[0]?.map(({ mean }) => mean) ?? []), known);
  const option = useMemo(() => {
    const lines = answers?.map((points, i) => lineOf(names[i] ?? label, points, scale)) ?? [];
    const level = answers?.[0]?.at(-1)?.maximum ?? 0;
    const span = leastSpan ?? (name === 'rms' && of === 'voltage' ? 0.04 * level : undefined);
    const dots = (answers?.[0]?.length ?? 0) < 40;
    return lineChart({
      ...DATES.axis(from, to),
      lines,
      yName: unit,
      limits,
      dots,
      leastSpan: span ?? (unit === '%' || unit === '' ? 1 : 0),
      fromZero: span === undefined,
    });
  }, [answers, limits.join()]);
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
      {limits.length > 0 && <p class="quiet">The dashed lines are the limits of {table}.</p>}
      {usage && <Coverage usage={usage} />}
      {isSum && (
        <p class="quiet">
          Each point is the energy of up to {roughDuration(Math.max(...answers.flat().map(({ duration }) => duration)))}
          .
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

export function HistoryPage({ meter, detail, stored, streams, choices, hasHistory }: PageProps): JSX.Element {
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
  const offered = OFFERS.filter(({ of }) => of === undefined || having(of).length);
  const quantity = offered.find((offer) => idOf(offer) === choices.quantity) ?? offered[0];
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
            options={offered.map((offer) => [idOf(offer), offer.label])}
          />
        </div>
        <Trend
          {...{ meter, quantity, period }}
          known={{ detail, stored }}
          channels={having(quantity.of ?? 'voltage').slice(0, 6)}
        />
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
