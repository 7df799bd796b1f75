import type { BankOptions } from '../../analysis/bank-settings';
import { referenceOf } from '../../analysis/frames';
import type { Circuit } from '../../circuit/circuit';
import { unitScale } from '../../circuit/units';
import { type Estimate, type Frame, sampleCount } from '../../core/messages';
import { byName } from '../../core/records';
import { channelsAsFloats, toSamples } from '../../core/samples';
import { SampleBuffer } from '../../dsp/tools/sample-buffer';
import type { Metrics } from '../metrics/metrics';
import type { AggregatorOptions } from '../metrics/settings';
import { MetricsTotals } from '../quantities/combine';
import { ChangeFinder } from './changes';
import {
  differenceOf,
  isLiveIn,
  MIN_VOLTAGE_SHARE,
  levelOf,
  measureSpan,
  phaseJumpOf,
  type Section,
  sectionOf,
} from './section';

/** Cuts a record into its steady parts, down to two cycles, and measures each. Its memory does not grow with the record. */

/** Of more, those around the greatest changes of the voltage are kept. */
const MAX_SECTIONS = 12;
const MIN_CYCLES = 1.85;
/** A change that takes longer than this to come to rest is a section of its own. */
const MAX_SETTLING_CYCLES = 5;
/** So is one that takes longer than this, if it changes again meanwhile or leaves all as it was. An arcing fault does. */
const MIN_RESTLESS_CYCLES = 2.5;
/** The cycles at each end that are left out of a section's values, if it can spare them. */
const EDGE_CYCLES = 0.15;
/** A section with more cycles than this also leaves out its first, where the change may still be dying away. */
const AMPLE_CYCLES = 5;
/** A section with this many whole windows takes its values from them. A shorter one is measured in the kept samples. */
const MIN_WINDOWS = 3;
const KEPT_MS = 1200;
/** A window counts once no change can be found in it any more. */
const SURE_CYCLES = 3;
/** A cut lies up to two cycles back, and needs a frame from before it. */
const KEPT_FRAMES = 8;
/** With no voltage, the line is still fed if its current has this share of the record's highest, and this many times its lowest. */
const FAULT_CURRENT = { ofHighest: 0.5, ofLowest: 2 };

interface OpenSection {
  readonly position: number;
  readonly timeMs: number;
  readonly totals: MetricsTotals;
  windowCount: number;
  /** Where it last changed, too soon for a cut. */
  restart?: number;
  /** It began by coming to rest, so the next change is no part of it however soon that comes. */
  isRest?: true;
  /** From where it has been still, and the first frame that showed it. */
  still?: { readonly position: number; readonly frame: Frame };
}

/** The bank's settings that give the frames that a `SectionFinder` needs. */
export const halfCycleFrames = (nominalHz: number): BankOptions => ({ reportInterval: 500 / nominalHz });

export class SectionFinder {
  /** How many were found, kept or not. */
  count = 0;
  private readonly kept: { section: Section; weight: number }[] = [];
  private segment?: { readonly estimate: Estimate; readonly buffer: SampleBuffer; readonly changes: ChangeFinder };
  private open?: OpenSection;
  private windows: Metrics[] = [];
  /** The newest frames, and one from the end of the section before. */
  private frames: Frame[] = [];
  private lastOfBefore?: Frame;
  private peakVolts = 0;
  private readonly amperes = { lowest: Infinity, highest: 0 };

  constructor(
    private readonly circuit: Circuit,
    private readonly options: AggregatorOptions & { thdOrder: number },
  ) {}

  /** `windows` are the metrics that this estimate has completed, if they are at hand. */
  push(estimate: Estimate, windows: readonly Metrics[] = []): void {
    if (estimate.gap || !this.segment) this.begin(estimate);
    const { buffer, changes } = this.segment as NonNullable<typeof this.segment>;
    const { time, sampleRate, channels, frames } = estimate;
    const start = buffer.end;
    const timeAt = (position: number): number => time + (1000 * (position - start)) / sampleRate;
    buffer.keepLast((KEPT_MS * sampleRate) / 1000);
    buffer.append(channelsAsFloats(channels, Object.keys(channels)), 0, sampleCount(estimate));
    this.windows.push(...windows);
    for (const frame of frames) {
      const [position, cycleSamples] = [
        start + Math.round(((frame.time - time) * sampleRate) / 1000),
        sampleRate / frame.frequency,
      ];
      this.frames = [...this.frames.slice(1 - KEPT_FRAMES), frame];
      const onset = changes.push(frame, position, cycleSamples);
      this.peakVolts = Math.max(this.peakVolts, this.circuit.voltages.length ? changes.peaks.voltage / Math.SQRT2 : 0);
      const { stillSince } = changes;
      const open = this.open as OpenSection;
      if (onset !== undefined && (open.isRest || onset - open.position >= MIN_CYCLES * cycleSamples))
        this.cut(onset, timeAt(onset));
      else if (onset !== undefined) [open.still, open.restart] = [undefined, onset];
      else if (stillSince !== undefined && !open.still) {
        const isRestless =
          open.restart !== undefined || (this.lastOfBefore && changes.areAlike(this.lastOfBefore, frame));
        if (stillSince - open.position > (isRestless ? MIN_RESTLESS_CYCLES : MAX_SETTLING_CYCLES) * cycleSamples) {
          this.cut(Math.round(stillSince), timeAt(stillSince));
          (this.open as OpenSection).isRest = true;
        }
        (this.open as OpenSection).still = { position: stillSince, frame };
      }
      this.takeWindows(frame.time - (1000 * SURE_CYCLES) / frame.frequency);
    }
  }

  /** In their order. */
  finish(): Section[] {
    this.end();
    return this.kept.map(({ section }) => section);
  }

  private begin(estimate: Estimate): void {
    this.end();
    const buffer = new SampleBuffer(Object.keys(estimate.channels).length);
    this.segment = {
      estimate,
      buffer,
      changes: new ChangeFinder(estimate, this.circuit, estimate.orders.indexOf(1), buffer),
    };
    this.open = this.opened(0, estimate.time);
    [this.frames, this.lastOfBefore] = [[], undefined];
  }

  private end(): void {
    const { segment, open } = this;
    if (segment && open) this.cut(segment.buffer.end, this.timeIn(open, segment.buffer.end));
    this.segment = undefined;
  }

  private opened(position: number, timeMs: number): OpenSection {
    return { position, timeMs, totals: new MetricsTotals(this.options.thdOrder), windowCount: 0 };
  }

  private timeIn(open: OpenSection, position: number): number {
    return open.timeMs + (1000 * (position - open.position)) / Number(this.segment?.estimate.sampleRate);
  }

  /** Those that end by `untilMs` count for the open section if they lie in its still part. */
  private takeWindows(untilMs: number): void {
    const open = this.open as OpenSection;
    while (this.windows.length && this.windows[0].time + this.windows[0].duration <= untilMs + 1) {
      const [window] = this.windows.splice(0, 1);
      const tailMs = open.position ? 1000 / window.frequency : -1;
      if (
        window.time < this.timeIn(open, open.still?.position ?? open.position) + tailMs ||
        window.flags.includes('gap')
      )
        continue;
      open.totals.add(window);
      open.windowCount++;
    }
  }

  private cut(position: number, timeMs: number): void {
    const open = this.open as OpenSection;
    this.takeWindows(timeMs);
    const last = this.frames.findLast(({ time }) => time < timeMs - 1);
    const metrics =
      last && (open.windowCount >= MIN_WINDOWS ? open.totals.metrics : this.measure(open, position, last));
    if (metrics && last) {
      // While the signal changes, the frequency that the FLL holds is the better one.
      const section = sectionOf(
        open.still ? metrics : { ...metrics, frequency: last.frequency },
        { time: open.timeMs, duration: timeMs - open.timeMs, ...(!open.still && { changing: true }) },
        this.peakVolts,
        this.hasFaultCurrent(metrics),
      );
      const first = Number(this.segment?.estimate.orders.indexOf(1));
      const before = this.kept.at(-1)?.section;
      const live = this.circuit.voltages.filter((name) =>
        [before, section].every((part) => part && isLiveIn(part, name, this.peakVolts)),
      );
      const phaseJump =
        before &&
        this.lastOfBefore &&
        open.still &&
        phaseJumpOf([before, this.lastOfBefore], [section, open.still.frame], live, first);
      this.keep(phaseJump ? { ...section, phaseJump } : section);
    }
    this.lastOfBefore = last;
    this.open = this.opened(position, timeMs);
  }

  /** A fault close by leaves no more voltage than an open breaker does. Only the current tells them apart. */
  private hasFaultCurrent(metrics: Metrics): boolean {
    const { amperes, circuit } = this;
    const level = levelOf(metrics, circuit.currents);
    [amperes.lowest, amperes.highest] = [Math.min(amperes.lowest, level), Math.max(amperes.highest, level)];
    return (
      level > Math.max(FAULT_CURRENT.ofHighest * amperes.highest, FAULT_CURRENT.ofLowest * amperes.lowest) &&
      circuit.currents.some((name) => metrics.channels[name].fundamental > metrics.channels[name].rms / 2)
    );
  }

  private measure(open: OpenSection, end: number, frame: Frame): Metrics | undefined {
    const { estimate, buffer } = this.segment as NonNullable<typeof this.segment>;
    const cycleSamples = estimate.sampleRate / frame.frequency;
    if (end - open.position < MIN_CYCLES * cycleSamples) return undefined;
    // The bank sees stillness half a cycle late. Of a part that never holds still, the first half cycle is the wildest.
    const calm = open.still ? open.still.position - 0.6 * cycleSamples : open.position + 0.5 * cycleSamples;
    const isCleanStep = calm <= open.position + 0.1 * cycleSamples;
    const earliest = Math.max(
      buffer.start,
      isCleanStep ? open.position : Math.min(open.still?.position ?? calm, end - 2.1 * cycleSamples),
      open.position,
    );
    const start = Math.max(earliest, Math.min(earliest + cycleSamples, end - AMPLE_CYCLES * cycleSamples));
    const edge = Math.min(
      EDGE_CYCLES * cycleSamples,
      ((end - start) % cycleSamples) / 2 + (end - start > AMPLE_CYCLES * cycleSamples ? cycleSamples : 0),
    );
    const [from, to] = [Math.round(start + edge), Math.round(end - edge)];
    const names = Object.keys(estimate.channels);
    const channels = byName(names, (i) => toSamples(buffer.view(i, from, to)));
    const sizeOf = (name: string): number =>
      Number(frame.channels[name].amplitude[estimate.orders.indexOf(1)]) * unitScale(estimate.units, name);
    const { voltages, currents } = this.circuit;
    const hasVoltage = voltages.some((name) => sizeOf(name) > MIN_VOLTAGE_SHARE * this.peakVolts);
    const phases = hasVoltage || !currents.length ? voltages : currents;
    const reference =
      phases.find((name) => sizeOf(name) >= 0.1 * Math.max(...phases.map(sizeOf))) ?? referenceOf(estimate);
    return measureSpan({ ...estimate, time: this.timeIn(open, from), channels }, frame, reference, this.options);
  }

  private keep(section: Section): void {
    const { kept } = this;
    const previous = kept.at(-1);
    const { voltage, current } = previous
      ? differenceOf(previous.section, section, this.circuit)
      : { voltage: Infinity, current: 0 };
    if (previous && (Math.max(voltage, current) < 1 || (previous.section.dead && section.dead))) {
      // What came before a disturbance is the cleaner part, unless it is far shorter.
      const { time, phaseJump } = previous.section;
      const values = section.duration > 3 * previous.section.duration ? { ...section, phaseJump } : previous.section;
      previous.section = { ...values, time, duration: section.time + section.duration - time };
      return;
    }
    this.count++;
    if (previous) previous.weight = Math.max(previous.weight, voltage);
    if (kept.push({ section, weight: voltage }) <= MAX_SECTIONS) return;
    const weights = kept.slice(0, -1).map(({ weight }) => Math.floor(weight));
    kept.splice(weights.lastIndexOf(Math.min(...weights)), 1);
  }
}
