/** Plots, as options for ECharts. Reports draw them as SVG, and a browser can draw the same. */
import type { EChartsCoreOption } from 'echarts/core';
import { significant } from '../dsp/tools/numbers';

/** After Okabe and Ito, so that people with a colour deficiency can tell them apart. */
export const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#777777', '#cc79a7', '#56b4e9', '#8c564b', '#bcbd22'];
export const LIMIT_COLOUR = '#c62828';

/** `null` leaves a hole in the line. */
export type Point = readonly [x: number, y: number | null];

export interface Line {
  readonly name: string;
  readonly points: readonly Point[];
  /** Lines that are drawn faintly with it, such as its lowest and highest values. */
  readonly faint?: readonly (readonly Point[])[];
}

export interface LinePlot {
  readonly lines: readonly Line[];
  readonly xName: string;
  readonly yName: string;
  readonly xRange?: readonly [number, number];
  readonly xLabel?: (x: number) => string;
  readonly xTicks?: readonly number[];
  /** The y axis spans at least this, so that it does not zoom into noise. */
  readonly leastSpan?: number;
  readonly fromZero?: boolean;
  /** The y axis reaches this, and need not reach the faint lines. */
  readonly top?: number;
  readonly faintWidth?: number;
  readonly dots?: boolean;
  /** Dots alone, with no line between them. */
  readonly scatter?: boolean;
  readonly limits?: readonly number[];
  /** Upright lines, each with a label to its right. */
  readonly marks?: readonly { readonly x: number; readonly label: string }[];
}

export interface SpectrumPlot {
  readonly orders: readonly number[];
  readonly bars: readonly { readonly name: string; readonly values: readonly (number | null)[] }[];
  readonly limits?: readonly (number | null)[];
  readonly yName: string;
  readonly limitColour?: string;
}

export const AXIS = {
  axisLine: { onZero: false },
  nameLocation: 'middle',
  splitLine: { lineStyle: { color: '#8883' } },
};
const plain = (value: number): string => String(significant(value, 7));

export const frame = (names: readonly string[]) => ({
  animation: false,
  color: COLOURS,
  textStyle: { fontFamily: 'sans-serif' },
  legend: { data: [...names], top: 0, right: 10, itemWidth: 16, itemHeight: 8 },
  grid: { left: 62, right: 42, top: 28, bottom: 42, outerBoundsMode: 'none' },
});

/** A round range that holds the values, and spans at least `leastSpan`. */
function roundRange(values: readonly number[], leastSpan: number, fromZero: boolean) {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    values.reduce((a, b) => pick(a, b), fromZero ? 0 : (values[0] ?? 0)),
  );
  const span = Math.max(high - low, leastSpan) || Math.abs(high) || 1;
  const decade = 10 ** Math.floor(Math.log10(span / 4));
  const interval = decade * ([1, 2, 5, 10].find((factor) => factor * decade >= span / 4.5) ?? 10);
  const from = fromZero ? low : (low + high - span) / 2;
  return {
    min: interval * Math.floor(from / interval + 1e-9),
    max: interval * Math.ceil((from + span) / interval - 1e-9),
    interval,
  };
}

const valueAxis = (name: string, values: readonly (number | null)[], leastSpan: number, fromZero: boolean) => ({
  ...AXIS,
  type: 'value',
  name,
  nameLocation: 'end',
  nameGap: 12,
  nameTextStyle: { align: 'left', padding: [0, 0, 0, -30] },
  axisLabel: { formatter: plain },
  ...roundRange(
    values.filter((value) => value !== null),
    leastSpan,
    fromZero,
  ),
});

export function lineChart(plot: LinePlot): EChartsCoreOption {
  const {
    lines,
    xName,
    yName,
    xRange,
    xTicks,
    xLabel = plain,
    leastSpan = 0,
    fromZero = false,
    dots,
    limits = [],
  } = plot;
  const all = lines.flatMap(({ points, faint = [] }) => [...points, ...faint.flat()]);
  const shown =
    plot.top === undefined
      ? all.map(([, y]) => y)
      : [plot.top, ...lines.flatMap(({ points }) => points.map(([, y]) => y))];
  const [min, max] =
    xRange ?? [Math.min, Math.max].map((pick) => all.reduce((x, [next]) => pick(x, next), all.at(0)?.[0] ?? 0));
  const series = (name: string | undefined, data: readonly Point[], color: string, lineStyle: object) => ({
    type: 'line',
    name,
    data,
    color,
    showSymbol: dots === true && name !== undefined && data.length < 400,
    symbol: dots ? 'circle' : 'none',
    symbolSize: 4,
    lineStyle,
    emphasis: { disabled: true },
  });
  const yAxis = valueAxis(yName, [...shown, ...limits], leastSpan, fromZero);
  return {
    ...frame(lines.map(({ name }) => name)),
    xAxis: {
      ...AXIS,
      type: 'value',
      name: xName,
      nameGap: 26,
      min,
      max,
      axisLabel: {
        formatter: xLabel,
        hideOverlap: true,
        ...(xTicks ? { customValues: xTicks } : { showMinLabel: false, showMaxLabel: false }),
      },
      ...(xTicks && { axisTick: { customValues: xTicks }, splitLine: { show: false } }),
    },
    yAxis,
    series: [
      ...lines.flatMap(({ name, points, faint = [] }, i) => [
        {
          ...series(name, points, COLOURS[i % COLOURS.length], { width: 1.3 }),
          ...(plot.scatter && { type: 'scatter', symbol: 'circle', symbolSize: 3, progressive: 0 }),
        },
        ...faint.map((bound) => ({
          ...series(name, bound, COLOURS[i % COLOURS.length], { width: plot.faintWidth ?? 1, opacity: 0.35 }),
          showSymbol: false,
        })),
      ]),
      ...(plot.marks ?? []).map(({ x, label }, i) => ({
        ...series(
          undefined,
          [
            [x, yAxis.min],
            [x, yAxis.max],
          ],
          '#777',
          { width: 1, type: 'dashed' },
        ),
        endLabel: {
          show: true,
          formatter: label,
          color: '#777',
          fontWeight: 'bold',
          distance: 3,
          offset: [0, 8 + 12 * (i % 3)],
        },
      })),
      ...limits.map((limit) =>
        series(
          undefined,
          [
            [min, limit],
            [max, limit],
          ],
          LIMIT_COLOUR,
          { width: 1, type: 'dashed' },
        ),
      ),
    ],
  };
}

export function spectrumChart({
  orders,
  bars,
  limits,
  limitColour = LIMIT_COLOUR,
  yName,
}: SpectrumPlot): EChartsCoreOption {
  const hasLimits = limits?.some((limit) => limit !== null);
  const dash = {
    type: 'scatter',
    name: 'Limit',
    data: limits,
    color: limitColour,
    itemStyle: { opacity: 1 },
    symbol: 'rect',
    symbolSize: [12, 2.5],
    z: 5,
  };
  return {
    ...frame([...bars.map(({ name }) => name), ...(hasLimits ? ['Limit'] : [])]),
    xAxis: {
      ...AXIS,
      type: 'category',
      name: 'Order',
      nameGap: 26,
      data: orders.map(plain),
      axisLabel: {
        fontSize: 10,
        hideOverlap: true,
        interval: (i: number) => orders.length <= 26 || orders[i] % 2 === 1,
      },
    },
    yAxis: valueAxis(
      yName,
      [...bars.flatMap(({ values }) => values), ...(limits ?? [])],
      yName.startsWith('%') ? 1 : 0,
      true,
    ),
    series: [
      ...bars.map(({ name, values }) => ({ type: 'bar', name, data: values, barGap: 0 })),
      ...(hasLimits ? [dash] : []),
    ],
  };
}

export function barChart({
  labels,
  bars,
  yName,
}: Pick<SpectrumPlot, 'bars' | 'yName'> & { labels: readonly string[] }): EChartsCoreOption {
  return {
    ...frame(bars.map(({ name }) => name)),
    xAxis: { type: 'category', data: labels, axisLabel: { hideOverlap: true } },
    yAxis: valueAxis(
      yName,
      bars.flatMap(({ values }) => values),
      0,
      true,
    ),
    series: bars.map(({ name, values }) => ({ type: 'bar', name, data: values, barGap: 0, barMaxWidth: 80 })),
  };
}
