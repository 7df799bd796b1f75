/** Runs a whole recording through the stages, in memory that does not grow with its length. */
import { Analyser } from '../../analysis/analyser';
import { withCalculatedChannels } from '../../circuit/calculated';
import { CALIBRATION_FIELDS, type CalibrationSettings } from '../../circuit/calibration-settings';
import { findCircuit, supplyPhases } from '../../circuit/circuit';
import { type TimedWaveform, durationMs, sampleCount } from '../../core/messages';
import { byName } from '../../core/records';
import { pickSettings } from '../../core/settings';
import { messageOf } from '../../core/text';
import type { VoltageEvent } from '../../quality/event';
import { EventDetector } from '../../quality/events/detector';
import type { Flicker } from '../../quality/flicker/flicker';
import { Flickermeter, MIN_FLICKER_RATE } from '../../quality/flicker/flickermeter';
import { Aggregator } from '../../quality/metrics/aggregator';
import type { Metrics } from '../../quality/metrics/metrics';
import { MetricsTotals } from '../../quality/quantities/combine';
import { readRecording } from '../../recordings/recording';
import { RECORDING_FIELDS, type RecordingOptions } from '../../recordings/settings';
import { type TitledPlot, eventPlots } from '../wave-plots';
import { NoteTally } from './notes';
import type { AnalysisSettings } from './settings';
import { Trends } from './trends';
import { VerdictTally, type Verdicts } from './verdicts';

const MAX_LISTED_EVENTS = 10_000;
export const MAX_PLOTTED_EVENTS = 40;
/** The plot of the waveform shows this many nominal cycles. */
const OPENING_CYCLES = 5;

/** The results over the unflagged windows. If there is none, they are over all windows, and `flagged`. */
export interface Summary extends Omit<Metrics, 'state' | 'rocof' | 'note'> {
  sampleRate: number;
  windows: { count: number; flagged: number; reasons: Metrics['flags'] };
  limits: Verdicts;
  /** For each ten minutes, or what the file has of them. Empty if it is shorter than a few seconds. */
  flicker: Flicker[];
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
  /** Whether there was a voltage to find events in. */
  readonly watched: boolean;
  /** The settings that turned the file's numbers into values. */
  readonly calibration: CalibrationSettings;
}

export interface AnalysisHooks extends Pick<RecordingOptions, 'onProgress'> {
  readonly withPlots?: boolean;
  readonly onWindow?: (metrics: Metrics) => Promise<void> | void;
  readonly signal?: AbortSignal;
}

class Analyst {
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

  constructor(
    private readonly settings: AnalysisSettings,
    private readonly notes: NoteTally,
    private readonly withPlots: boolean,
  ) {
    const { frequency, orders, voltages, currents, thdOrder, generation } = settings;
    this.analyser = new Analyser({ bank: { frequency, orders } });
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
    const block = withCalculatedChannels(measured);
    if (!this.circuit) this.begin(block);
    const estimate = this.analyser.push(block);
    const windows = this.aggregator.push(estimate);
    for (const metrics of windows) this.addWindow(metrics);
    for (const event of this.detector?.push(estimate).ended ?? []) this.addEvent(event);
    if (block.sampleRate >= MIN_FLICKER_RATE) this.flicker.push(...(this.flickermeter?.push(block) ?? []));
    this.keepOpening(block);
    this.durationMs += durationMs(block);
    return windows;
  }

  /** Nothing if no window was measured. */
  finish(error: string | undefined): Analysis | undefined {
    const { opening, totals, windows } = this;
    for (const metrics of this.aggregator.flush()) this.addWindow(metrics);
    for (const event of this.detector?.flush().ended ?? []) this.addEvent(event);
    this.flicker.push(...(this.flickermeter?.flush() ?? []));
    const whole = totals.good.metrics ?? totals.flagged.metrics;
    if (!whole || !opening) return undefined;
    this.events.sort((a, b) => a.event.time - b.event.time);
    const { state: _state, rocof: _rocof, ...values } = whole;
    const limits = this.verdicts.verdicts(whole);
    const summary: Summary = {
      ...values,
      time: opening.time,
      duration: this.durationMs,
      sampleRate: opening.sampleRate,
      windows: { ...windows, reasons: totals.flagged.metrics?.flags ?? [] },
      ...(this.energy && { energy: this.energy }),
      limits,
      flicker: this.flicker.filter(({ channels }) => Object.values(channels).some(({ pst }) => pst !== null)),
      eventCount: this.eventCount,
      events: this.events.map(({ event }) => event),
      notes: this.notes.notes,
      ...(error && { error }),
    };
    const plotted = this.events.flatMap(({ event, plots }) => (plots ? { event, plots } : []));
    return {
      summary,
      opening,
      trends: this.trends.plots(whole),
      eventPlots: plotted,
      watched: this.detector !== undefined,
      calibration: pickSettings(CALIBRATION_FIELDS, this.settings),
    };
  }

  private begin(block: TimedWaveform): void {
    const { nominal, rapidChange, harmonics, harmonicChannels, lamp } = this.settings;
    this.circuit = findCircuit(block, this.settings).circuit;
    // The events and the flicker follow the circuit that the metrics have.
    const channels = this.settings.voltages && this.circuit.voltages.join();
    const hasVoltage = supplyPhases(block, this.circuit).length > 0;
    if (hasVoltage) this.flickermeter = new Flickermeter({ channels, lamp });
    if (hasVoltage || harmonics)
      this.detector = new EventDetector({
        channels,
        nominal,
        rapidChange,
        harmonics,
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
      plots: isPlotted ? eventPlots(withWaveform, this.nominalHz, this.circuit) : undefined,
    });
  }
}

/** Throws if a setting is wrong, or the file gives no result at all. A later fault goes into the summary's `error`. */
export async function analyseRecording(
  input: string | Uint8Array,
  settings: AnalysisSettings,
  { withPlots = false, onWindow, onProgress, signal }: AnalysisHooks = {},
): Promise<Analysis> {
  const notes = new NoteTally();
  const analyst = new Analyst(settings, notes, withPlots);
  const blocks = readRecording(input, {
    ...pickSettings(RECORDING_FIELDS, settings),
    onProgress,
    onWarning: (text) => notes.addWarning(text),
  });
  let fault: unknown;
  try {
    for await (const block of blocks) {
      if (signal?.aborted) throw new Error('The analysis was stopped.');
      for (const metrics of analyst.push(block)) await onWindow?.(metrics);
    }
  } catch (error) {
    fault = error;
  }
  const analysis = analyst.finish(fault === undefined ? undefined : messageOf(fault));
  if (analysis) return analysis;
  throw fault instanceof Error ? fault : new Error('The recording is too short to measure.');
}
