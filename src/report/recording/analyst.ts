/** Runs a whole recording through the stages, in memory that does not grow with its length. */
import { Analyser } from '../../analysis/analyser';
import { DEFAULT_RANGE } from '../../analysis/fll-settings';
import { withCalculatedChannels } from '../../circuit/calculated';
import { CALIBRATION_FIELDS, type CalibrationSettings } from '../../circuit/calibration-settings';
import { findCircuit, supplyPhases } from '../../circuit/circuit';
import { durationMs, sampleCount, type TimedWaveform } from '../../core/messages';
import { byName, getOwn } from '../../core/records';
import { pickSettings } from '../../core/settings';
import type { VoltageEvent } from '../../quality/event';
import { EventDetector } from '../../quality/events/detector';
import type { Flicker } from '../../quality/flicker/flicker';
import { Flickermeter, MIN_FLICKER_RATE } from '../../quality/flicker/flickermeter';
import { Aggregator } from '../../quality/metrics/aggregator';
import type { Metrics } from '../../quality/metrics/metrics';
import { MetricsTotals } from '../../quality/quantities/combine';
import { halfCycleFrames, SectionFinder } from '../../quality/sections/finder';
import { type Section, withoutRatios } from '../../quality/sections/section';
import type { StatusChange } from '../../recordings/source';
import { jumpNotes } from '../sections';
import { channelGroups, eventView, type TitledPlot } from '../wave-plots';
import { NoteTally } from './notes';
import type { Screening } from './screening';
import type { AnalysisSettings } from './settings';
import { Trends } from './trends';
import { type Verdicts, VerdictTally } from './verdicts';
import { WholeRecord } from './whole';

const MAX_LISTED_EVENTS = 10_000;
export const MAX_PLOTTED_EVENTS = 40;
/** The plot of the waveform shows this many nominal cycles. */
const OPENING_CYCLES = 5;
/** With no unbroken run this long, any number would be made up. */
const MIN_RUN = { cycles: 0.9, samples: 16 };

/** The results over the unflagged windows. If there is none, they are `flagged`, and those of the first live section or of all windows. */
export interface Summary extends Omit<Metrics, 'state' | 'rocof' | 'note'> {
  sampleRate: number;
  windows: { count: number; flagged: number; reasons: Metrics['flags'] };
  limits: Verdicts;
  /** For each ten minutes, or what the file has of them. Empty if it is shorter than a few seconds. */
  flicker: Flicker[];
  /** The steady parts, and how many there are. Of many, only some are kept. */
  sections: Section[];
  sectionCount: number;
  statusChanges: StatusChange[];
  eventCount: number;
  events: VoltageEvent[];
  notes: string[];
  /** The fault at which reading stopped. The results cover what came before it. */
  error?: string;
}

export interface Analysis {
  readonly summary: Summary;
  /** The first cycles. */
  readonly opening: TimedWaveform;
  readonly trends: TitledPlot[];
  /** For the first events. */
  readonly eventPlots: { event: VoltageEvent; plots: TitledPlot[] }[];
  readonly whole?: WholeRecord;
  /** Why no dip was looked for, if that is so. */
  readonly unwatched?: string;
  /** The section, from 1, that the summary's values are taken from. */
  readonly shownSection?: number;
  /** The settings that turned the file's numbers into values. */
  readonly calibration: CalibrationSettings;
}

export class Analyst {
  private readonly analyser: Analyser;
  private readonly aggregator: Aggregator;
  private readonly verdicts: VerdictTally;
  private readonly totals: { good: MetricsTotals; flagged: MetricsTotals };
  private readonly trends = new Trends();
  private readonly windows = { count: 0, flagged: 0 };
  private readonly events: { event: VoltageEvent; plots?: TitledPlot[] }[] = [];
  private eventCount = 0;
  private durationMs = 0;
  private opening?: TimedWaveform;
  private circuit?: Metrics['circuit'];
  private detector?: EventDetector;
  private flickermeter?: Flickermeter;
  private readonly flicker: Flicker[] = [];
  private energy?: Metrics['energy'];
  private sections?: SectionFinder;
  private whole?: WholeRecord;
  private hadNoPeriod = false;
  private run = { samples: 0, isLongEnough: false };

  constructor(
    private readonly settings: AnalysisSettings,
    private readonly notes: NoteTally,
    private readonly withPlots: boolean,
    private readonly screening: Screening,
  ) {
    const { frequency, orders, voltages, currents, thdOrder, generation } = settings;
    this.analyser = new Analyser({ bank: { frequency, orders, ...halfCycleFrames(this.nominalHz) } });
    this.aggregator = new Aggregator({ voltages, currents, thdOrder, generation });
    this.verdicts = new VerdictTally(settings);
    this.totals = {
      good: new MetricsTotals(thdOrder),
      flagged: new MetricsTotals(thdOrder),
    };
  }

  private get nominalHz(): number {
    return this.settings.nominalFrequency ?? this.settings.frequency;
  }

  push(measured: TimedWaveform): Metrics[] {
    const { labels } = this.screening;
    const block = withCalculatedChannels(
      Object.keys(labels).length ? { ...measured, labels: { ...measured.labels, ...labels } } : measured,
    );
    this.run.samples = (block.gap ? 0 : this.run.samples) + sampleCount(block);
    this.run.isLongEnough ||=
      this.run.samples >=
      Math.max(MIN_RUN.samples, (MIN_RUN.cycles * block.sampleRate) / (DEFAULT_RANGE.max * this.nominalHz));
    if (!this.circuit) this.begin(block);
    const estimate = this.analyser.push(block);
    const windows = this.aggregator.push(estimate).map((metrics) => this.screened(metrics));
    this.sections?.push(estimate, windows);
    this.whole?.add(block);
    for (const metrics of windows) this.addWindow(metrics);
    for (const event of this.detector?.push(estimate).ended ?? []) this.addEvent(event);
    this.hadNoPeriod ||= this.detector?.periodUnknown === true;
    if (block.sampleRate >= MIN_FLICKER_RATE) this.flicker.push(...(this.flickermeter?.push(block) ?? []));
    this.keepOpening(block);
    this.durationMs += durationMs(block);
    return windows;
  }

  /** Nothing if no window was measured. */
  finish(error: string | undefined, statusChanges: StatusChange[]): Analysis | undefined {
    const { opening, totals, windows } = this;
    for (const metrics of this.aggregator.flush()) this.addWindow(metrics);
    for (const event of this.detector?.flush().ended ?? []) this.addEvent(event);
    this.flicker.push(...(this.flickermeter?.flush() ?? []));
    const whole = totals.good.metrics ?? totals.flagged.metrics;
    if (!whole || !opening || !this.run.isLongEnough) return undefined;
    const sections = this.sections?.finish().map((section) => this.screened(section)) ?? [];
    // A mean over a fault would describe no moment of the record.
    const shown =
      whole.flagged && sections.length > 1 ? sections.find(({ frequency }) => frequency !== null) : undefined;
    const {
      time: _time,
      duration: _duration,
      dead: _dead,
      changing: _changing,
      phaseJump: _phaseJump,
      ...ofSection
    } = shown ?? {};
    const unwatched = this.unwatched(whole);
    this.events.sort((a, b) => a.event.time - b.event.time);
    const { state: _state, rocof: _rocof, ...values } = whole;
    const limits = this.verdicts.verdicts(whole);
    const summary: Summary = {
      ...values,
      ...(ofSection as Partial<Metrics>),
      time: opening.time,
      duration: this.durationMs,
      sampleRate: opening.sampleRate,
      windows: { ...windows, reasons: totals.flagged.metrics?.flags ?? [] },
      ...(this.energy && { energy: this.energy }),
      limits,
      flicker: this.flicker.filter(({ channels }) => Object.values(channels).some(({ pst }) => pst !== null)),
      sections,
      sectionCount: this.sections?.count ?? 0,
      statusChanges,
      eventCount: this.eventCount,
      events: this.events.map(({ event }) => event),
      notes: [...this.screening.notes, ...this.notes.notes, ...jumpNotes(sections, opening.time, whole.circuit)],
      ...(error && { error }),
    };
    const plotted = this.events.flatMap(({ event, plots }) => (plots ? { event, plots } : []));
    return {
      summary,
      opening,
      trends: this.trends.plots(whole),
      eventPlots: plotted,
      whole: this.whole,
      unwatched,
      shownSection: shown && 1 + sections.indexOf(shown),
      calibration: pickSettings(CALIBRATION_FIELDS, this.settings),
    };
  }

  private unwatched({ circuit }: Metrics): string | undefined {
    if (this.hadNoPeriod) return 'the voltage has no frequency near the nominal one.';
    if (this.detector) return undefined;
    return circuit.currents.length || Object.keys(this.screening.labels).length
      ? 'there is no connected voltage.'
      : 'no channel is known to be a voltage.';
  }

  private screened<Values extends Pick<Metrics, 'channels'>>(values: Values): Values {
    const ratioless = this.screening.flat.map((name) => [name, withoutRatios(values.channels[name])] as const);
    return ratioless.length
      ? { ...values, channels: { ...values.channels, ...Object.fromEntries(ratioless) } }
      : values;
  }

  private begin(block: TimedWaveform): void {
    const { nominal, rapidChange, harmonics, oscillation, harmonicChannels, lamp } = this.settings;
    this.circuit = findCircuit(block, this.settings).circuit;
    const { voltages, currents, thdOrder } = this.settings;
    this.sections = new SectionFinder(this.circuit, { voltages, currents, thdOrder });
    if (this.withPlots)
      this.whole = new WholeRecord(
        channelGroups(Object.keys(block.channels), this.circuit, (name) => getOwn(block.units, name)),
      );
    // The events and the flicker follow the circuit that the metrics have.
    const channels = this.settings.voltages && this.circuit.voltages.join();
    const hasVoltage = supplyPhases(block, this.circuit).length > 0;
    if (hasVoltage) this.flickermeter = new Flickermeter({ channels, lamp });
    if (hasVoltage || harmonics || oscillation)
      this.detector = new EventDetector({
        channels,
        nominal,
        rapidChange,
        harmonics,
        oscillation,
        harmonicChannels,
        waveform: this.withPlots,
      });
  }

  private keepOpening(block: TimedWaveform): void {
    const { opening } = this;
    if (opening && (block.gap || durationMs(opening) < this.durationMs - 1e-6)) return;
    const names = Object.keys(block.channels);
    const wanted =
      Math.ceil((OPENING_CYCLES * block.sampleRate) / this.nominalHz) - (opening ? sampleCount(opening) : 0);
    const channels = byName(names, (i) =>
      (opening?.channels[names[i]] ?? []).concat(block.channels[names[i]].slice(0, wanted)),
    );
    this.opening = { ...(opening ?? block), channels };
  }

  private addWindow(metrics: Metrics): void {
    this.windows.count++;
    this.energy = metrics.energy ?? this.energy;
    if (metrics.flagged) this.windows.flagged++;
    this.totals[metrics.flagged ? 'flagged' : 'good'].add(metrics);
    this.verdicts.add(metrics);
    this.notes.addWindow(metrics);
    if (this.withPlots) this.trends.add(metrics);
  }

  private addEvent(withWaveform: VoltageEvent): void {
    if (this.eventCount++ >= MAX_LISTED_EVENTS) return;
    const { waveform: _waveform, ...event } = withWaveform;
    const isPlotted = this.withPlots && this.events.length < MAX_PLOTTED_EVENTS;
    this.events.push({
      event,
      plots: isPlotted ? eventView(withWaveform, this.nominalHz, this.circuit).plots : undefined,
    });
  }
}
