/** The course of a recording's main values, from window to window. */
import { getOwn } from '../../core/records';
import type { Metrics } from '../../quality/metrics/metrics';
import { Trend } from '../series';
import { type TitledPlot, channelGroups } from '../wave-plots';

/** The fewest windows that are plotted. With fewer, a trend shows nothing that the waveform does not. */
const MIN_WINDOWS = 3;

export class Trends {
  private readonly trends = new Map<string, Trend>();
  private startMs?: number;
  private count = 0;

  add({ time, duration, frequency, flags, channels, power }: Metrics): void {
    const seconds = (time + duration / 2 - (this.startMs ??= time)) / 1000;
    const isSteady = !flags.some((flag) => flag !== 'gap' && flag !== 'clock');
    this.trend('frequency').add(seconds, isSteady ? frequency : null);
    if (power)
      for (const kind of ['active', 'reactive'] as const) this.trend(kind).add(seconds, power.total[kind] / 1000);
    for (const [name, { rms, thd }] of Object.entries(channels)) {
      this.trend(`rms ${name}`).add(seconds, rms);
      this.trend(`thd ${name}`).add(seconds, isSteady ? thd : null);
    }
    this.count++;
  }

  plots({ channels, circuit, power }: Metrics): TitledPlot[] {
    if (this.count < MIN_WINDOWS) return [];
    const axis = { xName: 's from the start', dots: this.count < 60 };
    const groups = channelGroups(Object.keys(channels), circuit, (name) => getOwn(channels, name)?.unit);
    const lines = (kind: string, names: readonly string[]) =>
      names.map((name) => this.trend(`${kind} ${name}`).line(name));
    const powerLines = [this.trend('active').line('Active, kW'), this.trend('reactive').line('Reactive, kvar')];
    return [
      ...groups.flatMap(({ title, names, unit }) => [
        {
          ...axis,
          title: `${title}: RMS`,
          yName: unit,
          leastSpan: 0.04 * channels[names[0]].rms,
          lines: lines('rms', names),
        },
        {
          ...axis,
          title: `${title}: THD`,
          yName: '%',
          leastSpan: 1,
          fromZero: true,
          lines: lines('thd', names.slice(0, 3)),
        },
      ]),
      { ...axis, title: 'Frequency', yName: 'Hz', leastSpan: 0.2, lines: [this.trend('frequency').line('Frequency')] },
      ...(power ? [{ ...axis, title: 'Total power', yName: 'kW, kvar', fromZero: true, lines: powerLines }] : []),
    ].filter(({ lines }) => lines.some(({ points }) => points.filter(([, y]) => y !== null).length > 1));
  }

  private trend(key: string): Trend {
    const trend = this.trends.get(key) ?? new Trend();
    this.trends.set(key, trend);
    return trend;
  }
}
