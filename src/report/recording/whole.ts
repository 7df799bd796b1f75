import type { EChartsCoreOption } from 'echarts/core';
import { groupBy } from '../../core/groups';
import { durationMs, type TimedWaveform } from '../../core/messages';
import type { Section } from '../../quality/sections/section';
import type { StatusChange } from '../../recordings/source';
import { type Line, lineChart, type LinePlot, type Point } from '../charts';
import { sectionMarks } from '../sections';
import { wavePoints } from '../series';
import type { ChannelGroup, TitledPlot } from '../wave-plots';

/** The whole record in a few plots, in bounded memory: its waveforms, and under them the status channels that change. */

const MAX_POINTS = 1600;
/** In a longer record the cycles would hide each other. Each point of its envelope spans over a cycle. */
const MAX_WAVEFORM_SECONDS = 2;
const ENVELOPE = { points: 300, minSeconds: 0.025 };
const MAX_STATUS_LINES = 48;

export class WholeRecord {
  private readonly points = new Map<string, Point[]>();
  private startMs = NaN;
  private endMs = NaN;

  constructor(private readonly groups: readonly ChannelGroup[]) {}

  add(block: TimedWaveform): void {
    if (Number.isNaN(this.startMs)) this.startMs = block.time;
    this.endMs = block.time + durationMs(block);
    const xOf = (k: number): number => this.xOf(block.time) + k / block.sampleRate;
    for (const name of this.groups.flatMap(({ names }) => names)) {
      const points = this.points.get(name) ?? [];
      const room = Math.ceil((MAX_POINTS * durationMs(block)) / Math.max(1000, this.endMs - this.startMs));
      points.push(...wavePoints(block.channels[name], xOf, 2 * Math.ceil(room / 2)));
      this.points.set(name, points.length > 2 * MAX_POINTS ? this.thinned(points) : points);
    }
  }

  /** `sections` are marked on each. */
  plots(sections: readonly Section[]): TitledPlot[] {
    const marks = sections.length > 1 ? sectionMarks(sections, (timeMs) => this.xOf(timeMs)) : [];
    const isLong = this.xOf(this.endMs) > MAX_WAVEFORM_SECONDS;
    return this.groups.map(({ title, names, unit }) => ({
      ...this.axis,
      title: isLong ? `${title}: highest and lowest samples` : title,
      yName: unit,
      marks,
      lines: names.map((name) => (isLong ? this.envelope(name) : { name, points: this.points.get(name) ?? [] })),
    }));
  }

  /** One lane for each channel, in the order of their first changes. */
  statusChart(changes: readonly StatusChange[]): { title: string; option: EChartsCoreOption; height: number } {
    const changing = [...groupBy(changes, ({ name }) => name)];
    const lanes = changing.slice(0, MAX_STATUS_LINES);
    const lines = lanes.map(([name, all], i) => {
      const levelOf = (value: number): number => lanes.length - 1 - i + 0.1 + 0.45 * value;
      const edges = all.flatMap(({ time, value }): Point[] =>
        [1 - value, value].map((level) => [this.xOf(time), levelOf(level)]),
      );
      return {
        name,
        points: [[0, edges[0][1]], ...edges, [this.xOf(this.endMs), edges[edges.length - 1][1]]] as Point[],
      };
    });
    const labelAt = (y: number): string => lanes.at(lanes.length - 1 - y)?.[0].replace(/[{}|]/g, ' ') ?? '';
    const axisLabel = {
      inside: true,
      verticalAlign: 'bottom',
      padding: [0, 0, 15, 0],
      fontSize: 10,
      showMaxLabel: false,
      formatter: labelAt,
    };
    const yAxis = {
      type: 'value',
      min: 0,
      max: lanes.length,
      interval: 1,
      axisLabel,
      splitLine: { show: false },
      z: 5,
    };
    return {
      title: `Status channels that change${changing.length > lanes.length ? `: the first ${lanes.length} of ${changing.length}` : ''}`,
      option: { ...lineChart({ ...this.axis, yName: '', lines }), legend: { show: false }, yAxis },
      height: 70 + 28 * lanes.length,
    };
  }

  private envelope(name: string): Line {
    const seconds = Math.max(ENVELOPE.minSeconds, this.xOf(this.endMs) / ENVELOPE.points);
    const stretches = [...groupBy(this.points.get(name) ?? [], ([x]) => Math.floor(x / seconds))];
    const [points, lowest] = [Math.max, Math.min].map((pick) =>
      stretches.map(([i, all]): Point => [(i + 0.5) * seconds, pick(...all.map(([, y]) => Number(y)))]),
    );
    return { name, points, faint: [lowest] };
  }

  private get axis(): Pick<LinePlot, 'xName' | 'xRange'> {
    return { xName: 's from the start', xRange: [0, this.xOf(this.endMs)] };
  }

  private xOf(timeMs: number): number {
    return (timeMs - this.startMs) / 1000;
  }

  /** The lowest and the highest point of each equal stretch of time. */
  private thinned(points: readonly Point[]): Point[] {
    const stretches = groupBy(points, ([x]) => Math.floor((x * MAX_POINTS) / 2 / this.xOf(this.endMs)));
    return [...stretches.values()].flatMap((all) =>
      wavePoints(
        all.map(([, y]) => Number(y)),
        (k) => all[k][0],
        2,
      ),
    );
  }
}
