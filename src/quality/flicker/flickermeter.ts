import { withCalculatedChannels } from '../../circuit/calculated';
import { findCircuit, nominalVoltsOf, watchedPhases } from '../../circuit/circuit';
import { parseUnit } from '../../circuit/units';
import { sampleCount, type TimedWaveform, type Waveform } from '../../core/messages';
import { byName, getOwn } from '../../core/records';
import { channelsAsFloats } from '../../core/samples';
import { readOptions, type Settings } from '../../core/settings';
import type { Stage } from '../../core/stage';
import { checkWaveform } from '../../core/validate';
import { clamp } from '../../dsp/tools/numbers';
import { MAX_STRETCH } from '../../time/clock';
import { Continuity } from '../../time/continuity';
import { SupplyMonitor } from '../supply';
import { type Flicker, FLICKER_FLAGS, type FlickerFlag } from './flicker';
import { FlickerPhases } from './phases';
import { FLICKER_FIELDS, type FlickerOptions } from './settings';
import { Classifier, pltOf, PST_PER_PLT } from './severity';

/** The squared voltage has twice the grid's frequency, and must not alias into the band of flicker. */
export const MIN_FLICKER_RATE = 400;
/** Its range covers 60 Hz too. */
const NOMINAL_HZ = 50;

interface Interval {
  readonly startMs: number;
  readonly endMs: number;
  readonly flags: Set<FlickerFlag>;
  readonly classifiers: Classifier[];
  /** The signal in it. */
  filledMs: number;
}

interface Stream {
  readonly layout: string;
  readonly supply: SupplyMonitor;
  readonly phases: FlickerPhases;
  /** Why the filters are settling, if they are. */
  readonly began: 'start' | 'gap';
}

/** Measures the flicker of one stream's voltages. */
export class Flickermeter implements Stage<Waveform, Flicker[]> {
  private readonly settings: Settings<typeof FLICKER_FIELDS>;
  private readonly continuity = new Continuity();
  private stream?: Stream;
  private interval?: Interval;
  /** The time after the newest sample. */
  private endMs = -Infinity;
  /** The latest results that followed each other, for Plt. */
  private earlier: Flicker[] = [];

  /**
   * @param options The settings of `msogi-flicker`.
   * @throws If a setting is unknown or out of range.
   */
  constructor(options: FlickerOptions = {}) {
    this.settings = readOptions(FLICKER_FIELDS, options);
  }

  /** The open interval's values so far, with the newest Pinst. `undefined` if none is open. */
  get provisional(): Flicker | undefined {
    const { interval, stream } = this;
    if (!interval || !stream) return undefined;
    const result = this.resultOf(interval, stream);
    stream.supply.names.forEach((name, i) => (result.channels[name].pinst = stream.phases.pinst(i)));
    return { ...this.withPlt(result, this.earlier), provisional: true };
  }

  /**
   * @param waveform The stream's next block, or an estimate.
   * @returns The intervals that it completes. They end on multiples of their length, in UTC.
   * @throws If the block is not valid, is a snapshot, is sampled too slowly, or has no voltage. Nothing changes then.
   */
  push(waveform: Waveform): Flicker[] {
    checkWaveform(waveform);
    if (waveform.snapshot) throw new Error('Flicker needs an unbroken signal, but this meter sends snapshots.');
    if (waveform.sampleRate < MIN_FLICKER_RATE)
      throw new Error(`Flicker needs at least ${MIN_FLICKER_RATE} S/s, but the signal has ${waveform.sampleRate}.`);
    const block = this.continuity.place(withCalculatedChannels(waveform));
    const results = block.gap || !this.stream ? this.begin(block) : [];
    this.continuity.advance(block);
    results.push(...this.take(block, this.stream as Stream));
    return block.last ? [...results, ...this.flush()] : results;
  }

  /** Ends the stream, and returns the interval that is open, marked `incomplete`. */
  flush(): Flicker[] {
    const results = this.close(true);
    this.continuity.end();
    this.stream = undefined;
    return results;
  }

  private begin(block: TimedWaveform): Flicker[] {
    const names = watchedPhases(block, this.settings.channels);
    const nominalVolts = nominalVoltsOf(block, names);
    const layout = JSON.stringify([names.map((name) => [name, getOwn(block.units, name)]), nominalVolts]);
    const before = this.stream?.layout === layout ? this.stream : undefined;
    this.interval?.flags.add('gap');
    const stays = before && this.interval && block.time >= this.interval.startMs && block.time < this.interval.endMs;
    // A hole across an interval's end flags it like any other, and does not break the series for Plt.
    const results = stays ? [] : this.close(!before || block.time < this.endMs);
    if (!before) this.earlier = [];
    const supply = before?.supply ?? new SupplyMonitor(names, block.units, { nominalVolts });
    supply.begin(block, block.installation?.nominalFrequency ?? NOMINAL_HZ);
    // The lamp is chosen by the voltage to neutral.
    const toNeutral = findCircuit(block).circuit.lineToLine ? 1 / Math.sqrt(3) : 1;
    const scales = names.map((name) => toNeutral * (parseUnit(getOwn(block.units, name))?.scale ?? NaN));
    const phases = new FlickerPhases(
      { scales, sampleRate: block.sampleRate, lamp: this.settings.lamp, frequencyHz: () => supply.frequencyHz },
      (phase, pinst, rate) => this.interval?.classifiers[phase].add(pinst, rate),
    );
    this.stream = { layout, supply, phases, began: before ? 'gap' : 'start' };
    this.endMs = block.time;
    return results;
  }

  private take(block: TimedWaveform, { supply, phases, began }: Stream): Flicker[] {
    const length = sampleCount(block);
    const sampleMs = 1000 / block.sampleRate;
    const channels = channelsAsFloats(block.channels, supply.names);
    const results = [];
    for (let from = 0; from < length;) {
      // A timestamp that jitters back must not reopen the interval that has just closed.
      const interval = (this.interval ??= this.intervalAt(
        Math.max(block.time + from * sampleMs, this.endMs),
        sampleMs,
        channels.length,
      ));
      const boundary = Math.round((interval.endMs - block.time) / sampleMs);
      const to = clamp(boundary, from, length);
      if (phases.isSettling) interval.flags.add(began);
      supply.push(channels, from, to, block.time + from * sampleMs);
      phases.push(channels, from, to);
      interval.filledMs += (to - from) * sampleMs;
      for (const flag of supply.disturbancesIn((to - from) * sampleMs + 1000 * phases.memorySeconds))
        interval.flags.add(flag);
      if (supply.periodUnknown) interval.flags.add('unsynchronised');
      const isStuck = interval.filledMs > MAX_STRETCH * this.settings.interval;
      if (block.badClock ?? isStuck) interval.flags.add('clock');
      this.endMs = boundary <= length ? interval.endMs : block.time + to * sampleMs;
      if (boundary <= length || isStuck) results.push(...this.close(false));
      from = to;
    }
    return results;
  }

  private intervalAt(timeMs: number, sampleMs: number, phaseCount: number): Interval {
    const { interval } = this.settings;
    const startMs = interval * Math.floor((timeMs + sampleMs / 2) / interval);
    const classifiers = Array.from({ length: phaseCount }, () => new Classifier());
    return {
      startMs: Math.max(startMs, timeMs - startMs < sampleMs ? startMs : timeMs),
      endMs: startMs + interval,
      flags: new Set(),
      classifiers,
      filledMs: 0,
    };
  }

  private resultOf({ startMs, flags: found, classifiers }: Interval, { supply, phases }: Stream): Flicker {
    const flags = FLICKER_FLAGS.filter((flag) => found.has(flag));
    return {
      time: startMs,
      duration: Math.max(0, this.endMs - startMs),
      flagged: flags.length > 0,
      flags,
      pltFlagged: false,
      lamp: Number(phases.lamp ?? (this.settings.lamp === '120' ? 120 : 230)),
      channels: byName(supply.names, (i) => ({ pst: classifiers[i].pst, plt: null, pinstMax: classifiers[i].highest })),
    };
  }

  private withPlt(result: Flicker, series: readonly Flicker[]): Flicker {
    if (series.length < PST_PER_PLT) return result;
    for (const [name, channel] of Object.entries(result.channels)) {
      const psts = series.flatMap(({ channels }) => channels[name].pst ?? []);
      channel.plt = psts.length === PST_PER_PLT ? pltOf(psts) : null;
    }
    return { ...result, pltFlagged: series.some(({ flagged }) => flagged) };
  }

  private close(incomplete: boolean): Flicker[] {
    const { interval, stream } = this;
    this.interval = undefined;
    if (!interval || !stream) return [];
    const result = this.resultOf(interval, stream);
    const previous = this.earlier.at(-1);
    const slotOf = ({ time }: Flicker): number => Math.floor(time / this.settings.interval);
    const follows = previous && slotOf(result) - slotOf(previous) === 1;
    this.earlier = [...(follows ? this.earlier.slice(1 - PST_PER_PLT) : []), structuredClone(result)];
    return [incomplete ? { ...result, incomplete } : this.withPlt(result, this.earlier)];
  }
}
