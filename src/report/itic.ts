/** Events against the ITIC curve, which shows what computers and similar equipment should ride through. */
import type { EChartsCoreOption } from 'echarts/core';
import { clamp } from '../dsp/tools/numbers';
import type { VoltageEvent } from '../quality/event';
import { AXIS, COLOURS, LIMIT_COLOUR, frame } from './charts';

const RANGE = { minSeconds: 0.001, maxSeconds: 1000, maxPercent: 200 };
const MAX_POINTS = 1000;
/** Corners, in seconds and % of the nominal voltage. */
const LOWER = [
  [0.02, 0],
  [0.02, 70],
  [0.5, 70],
  [0.5, 80],
  [10, 80],
  [10, 90],
  [RANGE.maxSeconds, 90],
];
const UPPER = [
  [0.001, 200],
  [0.003, 140],
  [0.003, 120],
  [0.5, 120],
  [0.5, 110],
  [RANGE.maxSeconds, 110],
];

export const isSupplyEvent = ({ type, duration }: VoltageEvent): boolean =>
  duration !== null && ['dip', 'swell', 'interruption'].includes(type);

/** An event's duration. An interruption counts with the dip around it. */
export const secondsOf = ({ duration, dip }: VoltageEvent): number => (dip?.duration ?? duration ?? 0) / 1000;

export function isOutsideItic(event: VoltageEvent): boolean {
  const levelOf = (curve: number[][]): number =>
    curve.findLast(([seconds]) => seconds < secondsOf(event))?.[1] ?? curve[0][1];
  return isSupplyEvent(event) && (event.percent < levelOf(LOWER) || event.percent > levelOf(UPPER));
}

/** What lies beyond the axes is drawn on their edge. Each point's third value is its index in `events`. */
export function iticChart(events: readonly VoltageEvent[]): EChartsCoreOption {
  const points = (outside: boolean): number[][] =>
    events
      .flatMap((event, i) =>
        isSupplyEvent(event) && isOutsideItic(event) === outside
          ? [
              [
                clamp(secondsOf(event), RANGE.minSeconds, RANGE.maxSeconds),
                Math.min(event.percent, RANGE.maxPercent),
                i,
              ],
            ]
          : [],
      )
      .slice(-MAX_POINTS);
  return {
    ...frame(['Inside the curve', 'Outside the curve']),
    xAxis: {
      ...AXIS,
      type: 'log',
      name: 'Duration, s',
      nameGap: 26,
      min: RANGE.minSeconds,
      max: RANGE.maxSeconds,
      axisLabel: { formatter: String },
    },
    yAxis: {
      ...AXIS,
      type: 'value',
      name: events.some(({ reference }) => reference === 'recent') ? '% of the level before' : '% of nominal',
      nameLocation: 'end',
      nameGap: 12,
      min: 0,
      max: RANGE.maxPercent,
      interval: 40,
    },
    series: [
      ...[LOWER, UPPER].map((data) => ({ type: 'line', data, symbol: 'none', color: '#777', silent: true })),
      { type: 'scatter', name: 'Inside the curve', data: points(false), color: COLOURS[0], symbolSize: 9 },
      {
        type: 'scatter',
        name: 'Outside the curve',
        data: points(true),
        color: LIMIT_COLOUR,
        symbol: 'triangle',
        symbolSize: 11,
      },
    ],
  };
}
