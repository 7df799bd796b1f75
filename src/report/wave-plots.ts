/** Plots of a short stretch of signal: its samples, its RMS, and its harmonics cycle by cycle. */
import { Analyser } from '../analysis/analyser';
import { timingOf } from '../analysis/fll-settings';
import { type Circuit, findCircuit } from '../circuit/circuit';
import { placeOf } from '../circuit/conductors';
import { durationMs, type Estimate, type Frame, sampleCount, type TimedWaveform } from '../core/messages';
import { orderName } from '../core/orders';
import { byName, getOwn } from '../core/records';
import { median, significant } from '../dsp/tools/numbers';
import { HalfCycleRms } from '../quality/half-cycle-rms';
import { METRICS_FIELDS } from '../quality/metrics/settings';
import { halfCycleFrames, SectionFinder } from '../quality/sections/finder';
import type { Section } from '../quality/sections/section';
import type { Line, LinePlot, Point } from './charts';
import { sectionMarks, sectionTablesOf } from './sections';
import { wavePoints } from './series';
import type { Table } from './table';

const MAX_LINES = 6;
const SHOWN_ORDERS = 5;
/** An order is ranked by its median over this many half cycles, so that the edge of a step does not choose it. */
const LASTING_FRAMES = 6;
/** The length of the blocks that the bank is fed, so that a long capture stays within the size of a message. */
const BLOCK_MS = 200;
/** A plot of this length still shows each cycle. A capture of over twice the length also gets a close-up of its start. */
const CLOSE_UP_MS = 400;

/** A plot of harmonics spans at least this share of its channel's peak, so that it does not magnify noise. */
const MIN_SPAN_SHARE = 0.01;

export interface TitledPlot extends LinePlot {
  readonly title: string;
}

export interface ChannelGroup {
  readonly title: string;
  readonly names: readonly string[];
  readonly unit: string;
}

/** The channels that share a plot: the circuit's voltages and its currents, or else the first few. */
export function channelGroups(
  names: readonly string[],
  circuit: Circuit,
  unitOf: (name: string) => string | undefined,
): ChannelGroup[] {
  const kinds = Object.entries({
    Voltage: [...circuit.voltages, ...(circuit.neutralVoltage ? [circuit.neutralVoltage] : [])],
    Current: [...circuit.currents, ...(circuit.neutralCurrent ? [circuit.neutralCurrent] : [])],
  }).filter(([, members]) => members.length);
  const unknown = names.slice(0, MAX_LINES).map((name): [string, string[]] => [name, [name]]);
  return (kinds.length ? kinds : unknown).flatMap(([title, members]) =>
    [...new Set(members.map(unitOf))].map((unit) => ({
      title,
      unit: unit ?? '',
      names: members.filter((name) => unitOf(name) === unit),
    })),
  );
}

/** A stretch of signal, on a time axis that counts milliseconds from `originMs`. */
export class WavePlots {
  private readonly groups: ChannelGroup[];
  private analysed?: Estimate[];
  private readonly axis: Pick<LinePlot, 'xName' | 'xRange'>;

  constructor(
    private readonly wave: TimedWaveform,
    private readonly originMs: number,
    xName: string,
    readonly circuit = findCircuit(wave).circuit,
  ) {
    this.groups = channelGroups(Object.keys(wave.channels), circuit, (name) => getOwn(wave.units, name));
    this.axis = { xName, xRange: [this.xOf(0), this.xOf(0) + durationMs(wave)] };
  }

  samples(): TitledPlot[] {
    return this.groups.map(({ title, names, unit }) => ({
      ...this.axis,
      title,
      yName: unit,
      lines: names.map((name) => ({ name, points: wavePoints(this.wave.channels[name], (k) => this.xOf(k)) })),
    }));
  }

  /** The RMS over one cycle, every half cycle, of the voltages and of the currents. */
  rms(nominalHz: number): TitledPlot[] {
    return this.groups.slice(0, 2).map((group) => this.rmsOf(group, nominalHz));
  }

  private rmsOf({ title, names, unit }: ChannelGroup, nominalHz: number): TitledPlot {
    const { wave } = this;
    const points = names.map((): Point[] => []);
    const halfCycles = new HalfCycleRms(
      timingOf(wave.sampleRate, nominalHz),
      names.map(() => 1),
      wave.response,
      (phase, position, rms) => points[phase].push([this.xOf(position), significant(rms, 5)]),
    );
    halfCycles.push(
      names.map((name) => Float64Array.from(wave.channels[name])),
      0,
      sampleCount(wave),
    );
    halfCycles.drain();
    const lines = names.map((name, i) => ({ name, points: points[i] }));
    return { ...this.axis, title: `${title}: RMS of each cycle`, yName: unit, fromZero: true, lines };
  }

  /** The largest harmonics of one channel of each group: the most distorted of those on a conductor of `preferred`. */
  harmonics(nominalHz: number, preferred: readonly string[]): TitledPlot[] {
    const { orders, frames } = this.runBank(nominalHz);
    const conductorsOf = (name: string): string[] => (placeOf(name, this.circuit).conductor || name).split('–');
    const conductors = preferred.flatMap(conductorsOf);
    return this.groups.flatMap(({ title, names, unit }) => {
      const named = names.filter((name) => preferred.includes(name));
      const candidates = named.length ? named : names.filter((name) => conductors.includes(conductorsOf(name)[0]));
      const all = (candidates.length ? candidates : names).map((name) => ({
        name,
        ...this.orderLines(name, orders, frames),
      }));
      const { name, lines, highest } = all.reduce((a, b) => (b.highest > a.highest ? b : a));
      const label = title === name ? name : `${title} ${name}`;
      return highest > 0
        ? {
            ...this.axis,
            title: `${label}: harmonics, cycle by cycle`,
            yName: `${unit} RMS`.trim(),
            fromZero: true,
            dots: true,
            top: highest,
            leastSpan: MIN_SPAN_SHARE * this.wave.channels[name].reduce((peak, sample) => Math.max(peak, sample), 0),
            lines,
          }
        : [];
    });
  }

  private xOf(position: number): number {
    return this.wave.time - this.originMs + (1000 * position) / this.wave.sampleRate;
  }

  /** The steady parts of the signal. */
  sections(nominalHz: number): Section[] {
    const finder = new SectionFinder(this.circuit, { thdOrder: METRICS_FIELDS.thdOrder.default });
    for (const estimate of this.estimates(nominalHz)) finder.push(estimate);
    return finder.finish();
  }

  private estimates(nominalHz: number): Estimate[] {
    const { last: _last, gap: _gap, ...wave } = this.wave;
    const names = Object.keys(wave.channels);
    const analyser = new Analyser({ bank: { frequency: nominalHz, ...halfCycleFrames(nominalHz) } });
    const size = Math.ceil((BLOCK_MS * wave.sampleRate) / 1000);
    return (this.analysed ??= Array.from({ length: Math.ceil(sampleCount(wave) / size) }, (_, block) =>
      analyser.push({
        ...wave,
        time: wave.time + (1000 * block * size) / wave.sampleRate,
        channels: byName(names, (i) => wave.channels[names[i]].slice(block * size, (block + 1) * size)),
      }),
    ));
  }

  private runBank(nominalHz: number): { orders: number[]; frames: Frame[] } {
    const estimates = this.estimates(nominalHz);
    const frames = estimates.flatMap((estimate) => estimate.frames);
    // Until the bank has first locked, its values belong to a wrong frequency.
    const first = frames.findIndex(({ state }) => state === 'locked');
    return { orders: estimates.at(0)?.orders ?? [], frames: first < 0 ? [] : frames.slice(first) };
  }

  private orderLines(
    name: string,
    orders: readonly number[],
    frames: readonly Frame[],
  ): { lines: Line[]; highest: number } {
    const all = orders.flatMap((order, i) => {
      const values = frames.map(({ channels }) => significant((channels[name].amplitude[i] ?? 0) * Math.SQRT1_2, 4));
      const faint = frames.map(({ time }, k): Point => [time - this.originMs, values[k]]);
      const points = faint.map(([x, y], k): Point => [x, frames[k].channels[name].settled ? y : null]);
      const highest = values.reduce(
        (most, _, k) => Math.max(most, median(values.slice(Math.max(0, k - LASTING_FRAMES), k + 1))),
        0,
      );
      return order === 1 ? [] : { order, points, faint: [faint], highest };
    });
    const shown = all.toSorted((a, b) => b.highest - a.highest).slice(0, SHOWN_ORDERS);
    const lines = shown
      .toSorted((a, b) => a.order - b.order)
      .map(({ order, points, faint }) => ({ name: `Order ${orderName(order)}`, points, faint }));
    return { lines, highest: shown.at(0)?.highest ?? 0 };
  }
}

/** The plots of an event that has kept its waveform, and the tables of its sections if it has several. */
export function eventView(
  { time, channels, waveform }: { time: number; channels: readonly string[]; waveform?: TimedWaveform },
  nominalHz: number,
  circuit?: Circuit,
): { plots: TitledPlot[]; sections: Section[]; tables: Table[] } {
  if (!waveform || !sampleCount(waveform)) return { plots: [], sections: [], tables: [] };
  const plotsOf = (wave: TimedWaveform): WavePlots => new WavePlots(wave, time, 'ms from the event’s start', circuit);
  const whole = plotsOf(waveform);
  const sections = whole.sections(nominalHz);
  const tables = sections.length > 1 ? sectionTablesOf(sections, whole.circuit, time) : [];
  const marks = tables.length ? sectionMarks(sections, (timeMs) => timeMs - time) : [];
  const marked = (plots: TitledPlot[]): TitledPlot[] => plots.map((plot) => ({ ...plot, marks }));
  const course = [...marked(whole.rms(nominalHz)), ...whole.harmonics(nominalHz, channels)];
  if (durationMs(waveform) <= 2 * CLOSE_UP_MS)
    return { plots: [...marked(whole.samples()), ...course], sections, tables };

  const names = Object.keys(waveform.channels);
  const count = (CLOSE_UP_MS * waveform.sampleRate) / 1000;
  const start = plotsOf({ ...waveform, channels: byName(names, (i) => waveform.channels[names[i]].slice(0, count)) });
  const closeUps = [...start.samples(), ...start.harmonics(nominalHz, channels)];
  return {
    plots: [...closeUps.map((plot) => ({ ...plot, title: `${plot.title}, at the start` })), ...course],
    sections,
    tables,
  };
}
