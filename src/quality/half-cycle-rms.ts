import { isHighPassSettling, responseAt } from '../analysis/filter-response';
import type { FilterResponse } from '../core/messages';
import { type Moments, momentsOf } from '../dsp/spectrum/cycle-mean';
import { cyclePhasor, measurePeriod } from '../dsp/spectrum/cycle-phasor';
import type { Timing } from '../dsp/timing';
import { angle, magnitude, TAU } from '../dsp/tools/complex';
import { RunningMedian } from '../dsp/tools/median';
import { clamp } from '../dsp/tools/numbers';
import { SampleBuffer } from '../dsp/tools/sample-buffer';

/** The period and the offset are medians of this many half cycles. The edges of a dip spoil at most four. */
const MEDIAN_VALUES = 9;
/** A cycle's end moves towards the zero crossing only while the RMS changes by less than this, and by this many cycles at most. */
const STEADY_SHARE = 0.1;
const MAX_SHIFT_CYCLES = 1 / 8;
/** Samples are taken in portions, so that a long block needs no long buffer. */
const PORTION_SAMPLES = 1024;

/** Hears of each value: whose it is, the position in samples at which its cycle ends, and the RMS. */
export type RmsListener = (phase: number, position: number, rms: number) => void;

interface Phase {
  /** The position at which its next cycle ends. */
  next: number;
  rms: number;
  /** A DC block is still taking the offset out. */
  muted: boolean;
  readonly offset: RunningMedian;
}

/**
 * Each phase's RMS over one cycle, refreshed at every zero crossing of its fundamental, for one segment. A converter's
 * offset is taken out. On a dead line the cycles run on at the last period.
 */
export class HalfCycleRms {
  /** The last two cycles of the strongest phase repeat. */
  periodic = false;
  private readonly periods = new RunningMedian(MEDIAN_VALUES);
  private readonly buffer: SampleBuffer;
  private readonly phases: Phase[] = [];

  /** `scales` are the phases' volts per unit. */
  constructor(
    private readonly timing: Timing,
    private readonly scales: readonly number[],
    private readonly filters: readonly FilterResponse[] | undefined,
    private readonly listener: RmsListener,
  ) {
    this.buffer = new SampleBuffer(scales.length);
  }

  /** Until the period is known, a value may not span a true cycle, and then ripples. */
  get periodKnown(): boolean {
    return this.periods.value !== undefined;
  }

  get periodSamples(): number {
    return this.periods.value ?? this.timing.cycleSamples;
  }

  /** Takes in samples `from` up to but not including `to` of every phase. */
  push(channels: readonly Float64Array[], from: number, to: number): void {
    const { buffer } = this;
    const keptSamples = 2 * this.timing.longestPeriodSamples + 4;
    for (; from < to; from += PORTION_SAMPLES) {
      if (this.phases.length) buffer.keepLast(keptSamples);
      buffer.append(channels, from, Math.min(to, from + PORTION_SAMPLES));
      if (this.phases.length || buffer.end >= keptSamples) this.drain();
    }
  }

  /** Gives every value whose cycle is in. The first values otherwise wait for two of the longest cycles. */
  drain(): void {
    if (!this.phases.length && this.buffer.end > 1.5 * this.timing.cycleSamples + 2) this.begin();
    const { phases } = this;
    while (phases.length) {
      let first = 0;
      for (let i = 1; i < phases.length; i++) if (phases[i].next < phases[first].next) first = i;
      if (phases[first].next > this.buffer.end - 1) return;
      this.endCycle(first);
    }
  }

  /** The RMS of a phase's newest cycle, wherever its zero crossings are. NaN before its first value. */
  newest(index: number): number {
    const { origin, end, channels } = this.buffer;
    const offset = this.phases.at(index)?.offset.value;
    const last = end - 1 - origin;
    return offset === undefined ? NaN : this.rmsOf(this.cycleBefore(channels[index], last), offset, last);
  }

  private begin(): void {
    const { buffer, timing } = this;
    const samples = this.scales.map((_, i) => buffer.view(i));
    const sizes = samples.map(
      (phaseSamples, i) =>
        this.scales[i] * magnitude(cyclePhasor(phaseSamples, timing.cycleSamples, timing.cycleSamples)),
    );
    const strongest = samples[sizes.indexOf(Math.max(...sizes))];
    // The earlier try finds the period before a fault that comes in the third cycle.
    for (const end of [2.02 * timing.cycleSamples, 2 * timing.longestPeriodSamples + 2])
      if (!this.periodKnown) this.followPeriod(strongest, Math.min(end, buffer.end - 1));
    const period = this.periodSamples;
    for (const phaseSamples of samples) {
      const shift = this.shiftToZeroCrossing(phaseSamples, period);
      this.phases.push({
        next: period + (shift < 0 ? shift + period / 2 : shift),
        rms: 0,
        muted: true,
        offset: new RunningMedian(MEDIAN_VALUES),
      });
    }
  }

  private endCycle(index: number): void {
    const { phases, scales, buffer } = this;
    const phase = phases[index];
    const samples = buffer.channels[index];
    const position = phase.next;
    const end = position - buffer.origin;
    const isStrongest = phases.every(({ rms }, i) => scales[i] * rms <= scales[index] * phase.rms);
    if (isStrongest && position >= 2 * this.periodSamples) this.followPeriod(samples, end);
    const period = this.periodSamples;
    const cycle = this.cycleBefore(samples, end);
    const rms = this.rmsOf(cycle, phase.offset.push(cycle.mean), end);
    const steady = Math.abs(rms - phase.rms) < STEADY_SHARE * rms && end >= period;
    const shift = steady
      ? clamp(this.shiftToZeroCrossing(samples, end), -MAX_SHIFT_CYCLES * period, MAX_SHIFT_CYCLES * period)
      : 0;
    phase.next += period / 2 + shift;
    phase.rms = rms;
    phase.muted &&= isHighPassSettling(this.filters, position / this.timing.sampleRate, cycle.mean / rms);
    if (!phase.muted) this.listener(index, position, rms);
  }

  private followPeriod(samples: Float64Array, end: number): void {
    const { shortestPeriodSamples, longestPeriodSamples } = this.timing;
    // Only what the buffer always keeps may be read, or the result would depend on the block size.
    const from = Math.max(0, Math.floor(end - 2 * longestPeriodSamples - 1));
    const period = measurePeriod(
      samples.subarray(from),
      end - from,
      this.periodSamples,
      shortestPeriodSamples,
      longestPeriodSamples,
    );
    this.periodic = period !== undefined;
    if (period !== undefined) this.periods.push(period);
  }

  private cycleBefore(samples: Float64Array, end: number): Moments {
    return momentsOf(samples, Math.max(0, end - this.periodSamples), end);
  }

  private rmsOf({ mean, variance }: Moments, offset: number, end: number): number {
    const period = Math.min(this.periodSamples, end);
    const gain = this.filters ? magnitude(responseAt(this.filters, this.timing.sampleRate / period)) : 1;
    return Math.sqrt(variance + (mean - offset) ** 2) / gain;
  }

  /** Samples from `end` to the nearest zero crossing of the fundamental. */
  private shiftToZeroCrossing(samples: Float64Array, end: number): number {
    const halfCycles = 0.5 - angle(cyclePhasor(samples, end, this.periodSamples)) / (TAU / 2);
    return ((halfCycles - Math.round(halfCycles)) * this.periodSamples) / 2 || 0;
  }
}
