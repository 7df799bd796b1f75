import { timingOf } from '../analysis/fll-settings';
import { parseUnit, unitScale } from '../circuit/units';
import type { TimedWaveform } from '../core/messages';
import { getOwn } from '../core/records';
import { type EventChanges, type Moment, noChanges } from './event';
import { DEFAULT_THRESHOLDS, Excursion, type ExcursionType, type Thresholds } from './excursion';
import { HalfCycleRms } from './half-cycle-rms';
import { NominalCheck, meantNominalOf } from './nominal-check';
import { ReferenceLevel, type SupplyState, isSame } from './reference-level';

/** A dip or swell that outlasts this is an undervoltage or overvoltage. It no longer flags, so that limits judge it. */
const MAX_FLAGGING_MS = 60_000;
/** An event that is still there after a shorter hole is the same event. */
const MAX_BRIDGED_GAP_MS = 1000;
/** No ripple takes the RMS of a healthy line below this percentage, whatever its frequency. */
const RIPPLE_FLOOR_PERCENT = 30;
/** A signal that has no period after this many cycles has none in the range. */
const MAX_SEARCH_CYCLES = 10;

/** One phase's RMS over the cycle that ends `at`. */
export interface HalfCycleValue {
  readonly phase: number;
  readonly at: Moment;
  readonly rms: number;
  /** Of the normal level. NaN if the phase has none. */
  readonly percent: number;
  readonly stepMs: number;
  /** A dip, swell or interruption is going on. */
  readonly disturbed: boolean;
}

export interface SupplyOptions {
  /** Hears of every value that is judged, and may add to the changes. */
  readonly listener?: (value: HalfCycleValue, changes: EventChanges) => void;
  /** In the unit of the samples. Without it and the installation's `nominalVolts`, each phase is held against its own level. */
  readonly nominal?: number;
  readonly nominalVolts?: number;
  readonly thresholds?: Thresholds;
  /** How long a change must last to become the new level. Left out, a lasting one stops flagging, also against a nominal voltage. */
  readonly patienceMs?: number;
}

/**
 * Watches the voltages of one stream: their half-cycle RMS, their normal level, and the dips, swells and interruptions
 * against it. Events report what it finds. Metrics and flicker are flagged by it.
 */
export class SupplyMonitor {
  /** Milliseconds of signal so far, with the holes that were bridged. */
  elapsedMs = 0;
  /** What has started and ended since `takeChanges`. Other detectors of the same stream add theirs. */
  changes = noChanges();
  readonly nominal?: NominalCheck;
  /** For how long each phase has been beyond a threshold of the nominal voltage. One that begins there has always been. */
  private readonly beyondMs: (number | undefined)[] = [];
  private readonly hasUnits: boolean;
  private readonly excursions: Excursion[];
  private readonly levels: ReferenceLevel[];
  private readonly scales: number[];
  private readonly rms: number[];
  private readonly percents: number[];
  /** The elapsed time until which each kind of disturbance was last in the signal. */
  private readonly disturbedUntilMs = { dip: -Infinity, swell: -Infinity, interruption: -Infinity };
  private halfCycles?: HalfCycleRms;
  /** A surge waits until it is clear whether the line was switched on. If not, it is then given as a swell. */
  private surge?: { readonly start: Moment; readonly peaks: number[] };
  private segment = { startMs: 0, sampleMs: 0, samples: 0, values: 0 };
  /** A timestamp less the elapsed time. */
  private clockOffsetMs = 0;
  private newest: Moment = { timeMs: 0, elapsedMs: 0 };

  constructor(
    readonly names: readonly string[],
    units: TimedWaveform['units'],
    private readonly options: SupplyOptions = {},
  ) {
    const { thresholds = DEFAULT_THRESHOLDS, patienceMs = MAX_FLAGGING_MS } = options;
    const reference = (options.nominal ?? options.nominalVolts) ? 'nominal' : 'recent';
    this.excursions = ([-1, 1] as const).map((sign) => new Excursion(sign, names, thresholds, reference));
    if (options.nominalVolts && !options.nominal) this.nominal = new NominalCheck(options.nominalVolts);
    this.hasUnits = names.every((name) => parseUnit(getOwn(units, name))?.quantity === 'voltage');
    this.levels = names.map(() => new ReferenceLevel(thresholds, patienceMs));
    this.scales = names.map((name) => unitScale(units, name));
    this.rms = names.map(() => NaN);
    this.percents = names.map(() => NaN);
  }

  /** The starts of the events that are going on. */
  get openStarts(): Moment[] {
    const { excursions, surge } = this;
    return [excursions[0].start, excursions[1].start, surge?.start].filter((start) => start !== undefined);
  }

  /** The nominal frequency, until the period is known. */
  get frequencyHz(): number {
    return 1000 / (this.segment.sampleMs * (this.halfCycles?.periodSamples ?? NaN));
  }

  /** The lowest phase's newest RMS, in % of the normal level. 100 until there is one. */
  get lowestPercent(): number {
    const judged = this.percents.filter((percent) => !Number.isNaN(percent));
    return judged.length ? Math.min(...judged) : 100;
  }

  /** There is a signal, but it has no frequency in the range, so it cannot be judged. */
  get periodUnknown(): boolean {
    const searched = this.segment.values > 2 * MAX_SEARCH_CYCLES * this.names.length;
    return searched && !this.halfCycles?.periodKnown && this.rms.some((rms) => rms > 0);
  }

  /** Starts a segment with `block`. An open event goes on across a short hole, and ends at a long one. */
  begin(block: TimedWaveform, nominalHz: number): void {
    this.drain();
    const holeMs = Math.max(0, block.time - this.clockOffsetMs - this.elapsedMs);
    if (holeMs >= MAX_BRIDGED_GAP_MS) this.end();
    for (const excursion of this.excursions) excursion.markIncomplete();
    this.elapsedMs += Math.min(holeMs, MAX_BRIDGED_GAP_MS);
    this.segment = { startMs: this.elapsedMs, sampleMs: 1000 / block.sampleRate, samples: 0, values: 0 };
    this.rms.fill(NaN);
    const timing = timingOf(block.sampleRate, nominalHz);
    if (!this.names.length) return;
    this.halfCycles = new HalfCycleRms(timing, this.scales, block.response, this.judge.bind(this));
  }

  /** Takes in samples `from` up to but not including `to` of the phases. `timeMs` is that of sample `from`. */
  push(channels: readonly Float64Array[], from: number, to: number, timeMs: number): void {
    const { segment } = this;
    this.clockOffsetMs = timeMs - this.elapsedMs;
    this.halfCycles?.push(channels, from, to);
    segment.samples += to - from;
    this.elapsedMs = segment.startMs + segment.samples * segment.sampleMs;
  }

  /** Judges what is still waiting at the end of a short capture. */
  drain(): void {
    this.halfCycles?.drain();
  }

  /** Ends the events that are going on, as incomplete. */
  end(): void {
    this.drain();
    this.releaseSurge();
    for (const excursion of this.excursions) excursion.close(this.newest, true, this.changes);
    this.percents.fill(NaN);
  }

  /** Gives what has started and ended since the last call. */
  takeChanges(): EventChanges {
    const { changes } = this;
    this.changes = noChanges();
    return changes;
  }

  /** The kinds of disturbance in the last `spanMs`. It also looks at the newest cycle, which has no value yet. */
  disturbancesIn(spanMs: number): ExcursionType[] {
    const { halfCycles, disturbedUntilMs, excursions, percents } = this;
    const sinceMs = this.elapsedMs - spanMs;
    const isOff = excursions[0].type === 'interruption';
    let dips = excursions[0].type === 'dip' || disturbedUntilMs.dip > sinceMs;
    let swells = excursions[1].type === 'swell' || disturbedUntilMs.swell > sinceMs;
    for (let phase = 0; phase < percents.length && halfCycles?.periodKnown && !isOff; phase++) {
      const newest = (percents[phase] * halfCycles.newest(phase)) / this.rms[phase];
      dips ||= excursions[0].beyond(newest) > 0;
      swells ||= excursions[1].beyond(newest) > 0;
    }
    this.changes = noChanges();
    const found: ExcursionType[] = [];
    if (dips) found.push('dip');
    if (swells) found.push('swell');
    if (isOff || disturbedUntilMs.interruption > sinceMs) found.push('interruption');
    return found;
  }

  private judge(phase: number, position: number, rms: number): void {
    const { segment, excursions, percents } = this;
    const elapsedMs = segment.startMs + position * segment.sampleMs;
    this.newest = { timeMs: elapsedMs + this.clockOffsetMs, elapsedMs };
    this.rms[phase] = rms;
    segment.values++;
    const isWhole = !this.rms.some(Number.isNaN);
    if (isWhole) this.nominal?.push(this.volts, 500 / this.frequencyHz / this.names.length);
    percents[phase] = this.percentOf(phase, rms);
    if (!isWhole) return;
    // Until the period is known, only a line that is nearly dead can be judged.
    if (!this.halfCycles?.periodKnown && percents.some((percent) => percent > RIPPLE_FLOOR_PERCENT)) return;
    if (this.levels.some(({ surging }) => surging)) {
      const { peaks } = (this.surge ??= { start: this.newest, peaks: [...percents] });
      peaks[phase] = Math.max(peaks[phase], percents[phase]);
      this.disturbedUntilMs.swell = elapsedMs;
      return;
    }
    this.releaseSurge();
    for (const excursion of excursions) {
      excursion.push(this.newest, percents, this.changes, () => (this.hasUnits ? this.volts : []));
      const { type } = excursion;
      if (type) this.disturbedUntilMs[type] = elapsedMs;
    }
    const disturbed = excursions.some(({ start }) => start);
    this.options.listener?.(
      { phase, at: this.newest, rms, percent: percents[phase], stepMs: 500 / this.frequencyHz, disturbed },
      this.changes,
    );
  }

  private releaseSurge(): void {
    if (this.surge) this.excursions[1].push(this.surge.start, this.surge.peaks, this.changes, () => []);
    this.surge = undefined;
  }

  private get volts(): number[] {
    return this.rms.map((rms, phase) => rms * this.scales[phase]);
  }

  private get balance(): SupplyState['balance'] {
    const areAlike = (values: readonly number[]): boolean =>
      this.scales.every((scale, phase) => isSame(scale * values[phase], this.scales[0] * values[0]));
    const isBalanced = areAlike(this.rms);
    return isBalanced === areAlike(this.levels.map(({ level }) => level))
      ? undefined
      : isBalanced
        ? 'restored'
        : 'lost';
  }

  private percentOf(phase: number, rms: number): number {
    const { nominal, beyondMs, options } = this;
    if (options.nominal) return (100 * rms) / options.nominal;
    if (!nominal) return this.percentOfLevel(phase, rms);
    const volts = rms * this.scales[phase];
    // The first phases come before the check has seen them all.
    const meantVolts = this.rms.some(Number.isNaN) ? meantNominalOf([volts], nominal.statedVolts) : undefined;
    const percent = (100 * volts) / (nominal.meantVolts ?? meantVolts ?? nominal.statedVolts);
    if (options.patienceMs) return percent;
    const ofLevel = this.percentOfLevel(phase, rms);
    const margin = beyondMs[phase] ? DEFAULT_THRESHOLDS.hysteresis : 0;
    const isBeyond = this.excursions.some((excursion) => excursion.beyond(percent) > -margin);
    const lastedMs = isBeyond ? (beyondMs[phase] ?? Infinity) + 500 / this.frequencyHz : 0;
    beyondMs[phase] = lastedMs;
    if (lastedMs <= MAX_FLAGGING_MS) return percent;
    // The way back to the nominal voltage is no dip or swell.
    return percent < 100 ? Math.min(ofLevel, 100) : Math.max(ofLevel, 100);
  }

  private percentOfLevel(phase: number, rms: number): number {
    const { levels, scales, excursions } = this;
    const { periodic, periodSamples } = this.halfCycles as HalfCycleRms;
    let otherRms = 0;
    let otherLevel = 0;
    for (let i = 0; i < levels.length; i++) {
      if (i === phase) continue;
      otherRms = Math.max(otherRms, (this.rms[i] * scales[i]) / scales[phase] || 0);
      otherLevel = Math.max(otherLevel, (levels[i].level * scales[i]) / scales[phase]);
    }
    const stepMs = (periodSamples * this.segment.sampleMs) / 2;
    const eventOpen = excursions.some(({ start }) => start);
    const balance = eventOpen ? this.balance : undefined;
    const percent = levels[phase].push(rms, { stepMs, periodic, eventOpen, otherRms, otherLevel, balance });
    const { change } = levels[phase];
    if (change === 'switched-on') {
      this.disturbedUntilMs.interruption = this.newest.elapsedMs;
      if (this.surge) this.surge.peaks[phase] = NaN;
    }
    if (change) for (const excursion of excursions) excursion.markIncomplete();
    return percent;
  }
}
