/** One channel's orders over time. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { SpectrumPoint } from '../../history/trend';
import { FIRST_ORDER } from '../../quality/quantities/aggregate';
import { Chart } from './chart';
import { DATES, Progress } from './parts';
import type { Period } from './period';
import { urlOf, useAnswers } from './server';

const MAX_COLUMNS = 120;
const MAX_ORDER = 50;
/** From little to much. Its lightness rises steadily, so it reads without colour too. */
const SHADES = ['#2b1a5e', '#31688e', '#35b779', '#fde725'];

function optionOf(points: readonly SpectrumPoint[], { from, to }: Period) {
  const stepMs = Math.max((to - from) / MAX_COLUMNS, ...points.map(({ duration }) => duration));
  const times = Array.from({ length: Math.ceil((to - from) / stepMs) }, (_, i) =>
    DATES.minute(from + i * stepMs).slice(5),
  );
  const orders = Array.from(
    { length: Math.min(MAX_ORDER - 1, Math.max(...points.map(({ harmonics }) => harmonics.length))) },
    (_, i) => i + FIRST_ORDER,
  );
  const data = points.flatMap(({ time, harmonics }) =>
    orders.flatMap((_, i) =>
      typeof harmonics[i] === 'number' ? [[Math.max(0, Math.floor((time - from) / stepMs)), i, harmonics[i]]] : [],
    ),
  );
  const max = Math.ceil(data.reduce((most, [, , percent]) => Math.max(most, percent), 1));
  return {
    animation: false,
    grid: { left: 62, right: 42, top: 44, bottom: 30 },
    tooltip: {
      trigger: 'item',
      formatter: ({ value: [x, y, percent] }: { value: number[] }) => `${times[x]}\nOrder ${orders[y]}: ${percent} %`,
    },
    xAxis: { type: 'category', data: times },
    yAxis: {
      type: 'category',
      name: 'Order',
      data: orders,
      axisLabel: { interval: (i: number) => orders[i] % 2 === 1, fontSize: 10 },
    },
    visualMap: {
      min: 0,
      max,
      text: [`${max} %`, '0 %'],
      orient: 'horizontal',
      top: 0,
      right: 20,
      itemHeight: 110,
      itemWidth: 12,
      inRange: { color: SHADES },
    },
    series: [{ type: 'heatmap', data, progressive: 0 }],
  };
}

export function HeatMap({ meter, channel, period }: { meter: string; channel: string; period: Period }): JSX.Element {
  const { from, to, key } = period;
  const asked = useAnswers<SpectrumPoint[]>(
    [urlOf('history', { kind: 'spectra', stream: meter, channel, from, to, points: MAX_COLUMNS })],
    undefined,
    `${channel} ${key}`,
  );
  const points = asked.answers?.[0];
  const option = useMemo(() => points?.length && optionOf(points, period), [points]);
  if (!points) return <Progress asked={asked} />;
  return option ? (
    <Chart label={`Harmonics of ${channel} over time`} option={option} height={420} />
  ) : (
    <p>Nothing was recorded in this period.</p>
  );
}
