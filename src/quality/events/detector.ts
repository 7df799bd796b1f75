import { DEFAULT_RANGE, nominalHzOf } from '../../analysis/fll-settings';
import { withCalculatedChannels } from '../../circuit/calculated';
import { checkChannelsExist, findCircuit, nominalVoltsOf, supplyPhases, watchedPhases } from '../../circuit/circuit';
import { type Estimate, sampleCount, type TimedWaveform, type Waveform } from '../../core/messages';
import { getOwn } from '../../core/records';
import { channelsAsFloats } from '../../core/samples';
import { readOptions } from '../../core/settings';
import type { Stage } from '../../core/stage';
import { splitList } from '../../core/text';
import { checkEstimate, checkWaveform } from '../../core/validate';
import { tabulate } from '../../dsp/tools/lists';
import { Continuity, sameList } from '../../time/continuity';
import type { VoltageEvent } from '../event';
import { SupplyMonitor } from '../supply';
import { WaveformRecorder } from './capture';
import { HarmonicEvents } from './harmonic';
import { DipOrigins } from './origin';
import { OscillationEvents } from './oscillation';
import { RapidChanges } from './rapid-change';
import { RequestedCapture } from './requested-capture';
import { checkThresholds, EVENT_FIELDS, type EventOptions, type EventSettings, parseThresholds } from './settings';

/** With no nominal voltage, a change that lasts this long is the new normal level, and its event ends. */
const MAX_EVENT_MS = 3_600_000;

type FrameWatcher = HarmonicEvents | OscillationEvents;

function asEstimate(waveform: Waveform): Estimate {
  checkEstimate(waveform);
  return waveform;
}

/** The events that began, with `duration: null`, and those that are over. */
export interface Changes {
  started: VoltageEvent[];
  ended: VoltageEvent[];
}

/** Finds dips, swells and interruptions in one stream. If asked to, it also finds rapid changes, harmonic events and oscillations. */
export class EventDetector implements Stage<Waveform, Changes> {
  private readonly settings: EventSettings;
  private readonly continuity = new Continuity();
  private supply?: SupplyMonitor;
  /** The phases' names and units. Their levels hold for as long as this does. */
  private layout = '';
  private recorder?: WaveformRecorder;
  private origins?: DipOrigins;
  private requested?: RequestedCapture;
  private rapidChanges?: RapidChanges;
  /** What reads the bank's frames, and the orders that it was made for. */
  private frameWatchers: FrameWatcher[] = [];
  private orders: readonly number[] = [];

  /**
   * @param options The settings of `msogi-events`.
   * @throws If a setting is unknown or out of range, or the thresholds contradict each other.
   */
  constructor(options: EventOptions = {}) {
    this.settings = readOptions(EVENT_FIELDS, options);
    checkThresholds(this.settings);
  }

  /** Whether an event is going on. */
  get active(): boolean {
    return [this.supply, ...this.frameWatchers].some((detector) => detector?.openStarts.length);
  }

  /**
   * There is a signal, but its frequency is out of range, so it cannot be judged.
   * @internal
   */
  get periodUnknown(): boolean {
    return this.supply?.periodUnknown ?? false;
  }

  /**
   * @param waveform The stream's next block, or an estimate.
   * @returns The events that start or end in it.
   * @throws If the block is not valid, or has no voltage to watch. Nothing changes then.
   */
  push(waveform: Waveform): Changes {
    checkWaveform(waveform);
    const estimate =
      (this.settings.harmonics ?? this.settings.oscillation) === undefined ? undefined : asEstimate(waveform);
    const block = this.continuity.place(withCalculatedChannels(waveform));
    const begins = block.gap === true || !sameList(estimate?.orders ?? [], this.orders);
    const before = begins ? this.begin(block, this.settings.frequency ?? nominalHzOf(waveform), estimate) : [];
    this.continuity.advance(block);
    const supply = this.supply as SupplyMonitor;
    this.recorder?.append(block);
    this.origins?.append(block, supply.frequencyHz);
    const phases = channelsAsFloats(block.channels, supply.names);
    const clockOffsetMs = block.time - supply.elapsedMs;
    supply.push(phases, 0, sampleCount(block), block.time);
    for (const frame of estimate?.frames ?? [])
      for (const watcher of this.frameWatchers)
        watcher.push(frame, { timeMs: frame.time, elapsedMs: frame.time - clockOffsetMs }, supply.changes);
    const { started, ended } = block.last ? this.end() : this.collect(false);
    const captured = this.requested?.push(block, supply);
    if (captured) this.requested = undefined;
    return { started, ended: [...before, ...ended, ...(captured ? [captured] : [])] };
  }

  /** Asks for the next twelve cycles. A later `push` gives them as an event of type `capture`. */
  capture(): void {
    this.requested ??= new RequestedCapture();
  }

  /** Ends the stream. An event that is going on ends too, and is marked `incomplete`. */
  flush(): Changes {
    this.continuity.end();
    this.layout = '';
    return this.end();
  }

  /** Ends what is open, and keeps the levels for the next snapshot or playing. */
  private end(): Changes {
    this.supply?.end();
    this.endOthers();
    return this.collect(true);
  }

  /** All but dips and swells do not reach across a gap. */
  private endOthers(): void {
    for (const detector of [this.rapidChanges, ...this.frameWatchers])
      if (this.supply) detector?.end(this.supply.changes);
  }

  /** The phases to watch for dips, and what watches the frames. Throws if a channel or an order is missing. */
  private chooseChannels(block: TimedWaveform, estimate: Estimate | undefined): [string[], FrameWatcher[]] {
    const { channels, harmonics, oscillation, harmonicChannels } = this.settings;
    if (!estimate) return [watchedPhases(block, channels), []];
    const { circuit } = findCircuit(block);
    const names = channels ? watchedPhases(block, channels) : supplyPhases(block, circuit);
    const all = Object.keys(block.channels);
    checkChannelsExist('harmonicChannels', splitList(harmonicChannels), all);
    const watched = [splitList(harmonicChannels), names, circuit.currents].find(({ length }) => length) ?? all;
    const watchers: FrameWatcher[] = [];
    if (harmonics) watchers.push(new HarmonicEvents(watched, parseThresholds(harmonics), estimate.orders));
    if (oscillation)
      watchers.push(
        new OscillationEvents(watched, oscillation, estimate.orders, block.installation?.signallingFrequency),
      );
    return [names, watchers];
  }

  /** Starts a segment, and gives the events that end at the gap before it. */
  private begin(block: TimedWaveform, nominalHz: number, estimate: Estimate | undefined): VoltageEvent[] {
    const { nominal, waveform, margin, rapidChange, oscillation } = this.settings;
    const [names, frameWatchers] = this.chooseChannels(block, estimate);
    const nominalVolts = nominalVoltsOf(block, names);
    const layout = JSON.stringify([names.map((name) => [name, getOwn(block.units, name)]), nominalVolts]);
    const ended = layout === this.layout ? [] : this.end().ended;
    if (layout !== this.layout || !this.supply)
      this.supply = new SupplyMonitor(names, block.units, {
        nominal,
        nominalVolts,
        thresholds: this.settings,
        patienceMs: MAX_EVENT_MS,
        listener: rapidChange ? (value, changes) => this.rapidChanges?.push(value, changes) : undefined,
      });
    this.layout = layout;
    this.supply.begin(block, nominalHz);
    this.endOthers();
    [this.frameWatchers, this.orders] = [frameWatchers, estimate?.orders ?? []];
    if (rapidChange) this.rapidChanges = new RapidChanges(names, rapidChange);
    ended.push(...this.collect(true).ended);
    if (waveform)
      this.recorder ??= new WaveformRecorder(
        margin,
        1000 / (DEFAULT_RANGE.min * nominalHz),
        oscillation ? 1000 * Math.max(1, 50 / nominalHz) : 0,
      );
    this.recorder?.begin(block, this.supply.elapsedMs);
    this.origins = DipOrigins.of(block, names, this.supply.elapsedMs, this.origins);
    return ended;
  }

  private collect(all: boolean): Changes {
    const { supply, recorder } = this;
    if (!supply) return { started: [], ended: [] };
    const { started, ended } = supply.takeChanges();
    this.origins?.follow(supply.openStarts, ended, supply.frequencyHz);
    if (!recorder) return { started, ended: tabulate(ended.length, (i) => ended[i].event) };
    const openStarts = [supply, this.rapidChanges, ...this.frameWatchers].flatMap(
      (detector) => detector?.openStarts ?? [],
    );
    return { started, ended: recorder.release(ended, openStarts, all) };
  }
}
