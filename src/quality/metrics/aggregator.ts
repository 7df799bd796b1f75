import { supplyPhases } from '../../circuit/circuit';
import { isSameInstallation } from '../../core/installation';
import { durationMs, type Estimate, sampleCount, type TimedWaveform } from '../../core/messages';
import { channelsAsFloats } from '../../core/samples';
import { readOptions, type Settings } from '../../core/settings';
import type { Stage } from '../../core/stage';
import { checkEstimate } from '../../core/validate';
import { clamp } from '../../dsp/tools/numbers';
import type { LockState } from '../../dsp/tracker';
import { MAX_STRETCH } from '../../time/clock';
import { Continuity, sameList } from '../../time/continuity';
import { SupplyMonitor } from '../supply';
import { BASE_WINDOW_MS } from './base-window';
import { DftSpectrum } from './dft-spectrum';
import { EnergyRegisters, type EnergyState } from './energy';
import { type Layout, layoutOf } from './layout';
import { type Flag, FLAGS, type Metrics } from './metrics';
import { flowOf } from './power';
import { Segment, type StreamMemory } from './segment';
import { type AggregatorOptions, METRICS_FIELDS } from './settings';
import { WindowTotals } from './window-totals';

/** Windows this long end on multiples of their length, and report their extremes. */
const LONG_WINDOW_MS = 1000;
/** A base window takes in the rest of its interval if that leaves it shorter than this, so that jitter makes no slivers. */
const MAX_BASE_WINDOW_MS = 1.02 * BASE_WINDOW_MS;

interface Window {
  readonly startMs: number;
  readonly endMs: number;
  readonly flags: Set<Flag>;
  state?: LockState;
  totals?: WindowTotals;
}

const sameLayout = (a: Layout, b: Layout): boolean =>
  sameList(a.names, b.names) &&
  sameList(a.units, b.units) &&
  sameList(a.orders, b.orders) &&
  isSameInstallation(a.installation, b.installation);

function memoryFor(layout: Layout, block: TimedWaveform): StreamMemory {
  const phases = supplyPhases(block, layout.circuit);
  return {
    layout,
    supply: phases.length
      ? new SupplyMonitor(phases, block.units, { nominalVolts: block.installation?.nominalVoltage })
      : undefined,
    dft: new DftSpectrum(),
  };
}

/** Turns one stream's estimates into metrics, one per window. */
export class Aggregator implements Stage<Estimate, Metrics[]> {
  private readonly settings: Settings<typeof METRICS_FIELDS>;
  private readonly continuity = new Continuity();
  private segment?: Segment;
  private window?: Window;
  /** Windows lie end to end from here. */
  private originMs = 0;
  /** The newest block is the stream's last. */
  private ending = false;
  private readonly energy: EnergyRegisters;
  /** A snapshot says nothing about the time between it and the next, so it counts no energy. */
  private countsEnergy = true;
  private readonly results: Metrics[] = [];

  /**
   * @param options The settings of `msogi-metrics`.
   * @param storedEnergy An earlier aggregator's `energyState`, to continue its registers.
   * @throws If a setting is unknown or out of range, or `storedEnergy` cannot be read.
   */
  constructor(options: AggregatorOptions = {}, storedEnergy?: unknown) {
    this.settings = readOptions(METRICS_FIELDS, options);
    this.energy = new EnergyRegisters(storedEnergy);
  }

  /** The energy registers as plain JSON, to store and pass to a later constructor. `undefined` until there is any power. */
  get energyState(): EnergyState | undefined {
    return this.energy.state;
  }

  /**
   * @param estimate The stream's next estimate, from an `Analyser`.
   * @returns The windows that it completes.
   * @throws If it is not valid, has too few frames, or lacks a channel that a setting names. Nothing changes then.
   */
  push(estimate: Estimate): Metrics[] {
    checkEstimate(estimate);
    const longestMs = Math.min(BASE_WINDOW_MS, this.settings.interval);
    if ((estimate.design?.reportInterval ?? 0) > longestMs) {
      throw new Error(`Metrics need a frame at least every ${longestMs} ms. Lower the bank's reportInterval.`);
    }
    const block = this.continuity.place(estimate);
    let { segment } = this;
    if (!segment || block.gap || !sameList(segment.memory.layout.orders, estimate.orders))
      segment = this.begin(block, estimate);
    this.continuity.advance(block);
    this.ending = block.last === true;
    this.take(segment, block, estimate);
    return block.last ? this.finish() : this.results.splice(0);
  }

  /** Ends the stream, and returns the window that is open, cut short and marked `incomplete`. */
  flush(): Metrics[] {
    return this.finish().map((metrics) => ({ ...metrics, incomplete: true }));
  }

  private finish(): Metrics[] {
    const { segment } = this;
    if (segment) {
      this.closeBaseWindow(segment);
      this.closeWindow(segment.endMs);
    }
    this.segment = undefined;
    this.energy.stop();
    return this.results.splice(0);
  }

  private begin(block: TimedWaveform, estimate: Estimate): Segment {
    const layout = layoutOf(estimate, this.settings);
    const before = this.segment;
    if (before) this.closeBaseWindow(before);
    this.window?.flags.add('gap');
    if (before && (this.window?.totals?.seconds ?? 0) > (MAX_STRETCH * this.settings.interval) / 1000)
      this.closeStuckWindow(before);
    const memory = before && !block.snapshot && sameLayout(before.memory.layout, layout) ? before.memory : undefined;
    // After a hole the windows keep their places. After anything else they start over.
    if (before && memory && block.time >= (this.window?.startMs ?? before.endMs)) {
      if (this.window && block.time >= this.window.endMs) this.closeWindow(this.window.endMs);
    } else {
      if (before) this.closeWindow(before.endMs);
      this.originMs = block.time;
    }
    if (block.snapshot) this.window = { startMs: block.time, endMs: block.time + durationMs(block), flags: new Set() };
    else if (before) (this.window ??= this.windowAt(block.time)).flags.add('gap');
    this.countsEnergy = !block.snapshot;
    const fromFrames = this.settings.interval < BASE_WINDOW_MS && !block.snapshot;
    return (this.segment = new Segment(memory ?? memoryFor(layout, block), block, estimate, fromFrames));
  }

  private windowAt(timeMs: number): Window {
    const { interval } = this.settings;
    const gridMs = interval >= LONG_WINDOW_MS ? 0 : this.originMs;
    const startMs = gridMs + interval * Math.floor((timeMs - gridMs) / interval);
    return { startMs: Math.max(startMs, this.originMs), endMs: startMs + interval, flags: new Set() };
  }

  private take(segment: Segment, block: TimedWaveform, { frames }: Estimate): void {
    const length = sampleCount(block);
    const sampleMs = 1000 / block.sampleRate;
    const indexAt = (timeMs: number): number => Math.round((timeMs - block.time) / sampleMs);
    const channels = channelsAsFloats(block.channels, segment.memory.layout.names);
    let nextFrame = 0;
    for (let from = 0; from < length;) {
      // A timestamp that jitters back must not reopen the window that has just closed.
      const nowMs = Math.max(block.time + from * sampleMs, segment.endMs);
      const window = (this.window ??= this.windowAt(nowMs + sampleMs / 2));
      const baseEndMs = (segment.baseEndMs ??=
        window.endMs - nowMs < MAX_BASE_WINDOW_MS ? window.endMs : nowMs + BASE_WINDOW_MS);
      const boundary = indexAt(baseEndMs);
      const to = clamp(boundary, from, length);
      for (; nextFrame < frames.length && (to === length || indexAt(frames[nextFrame].time) < to); nextFrame++)
        segment.addFrame(frames[nextFrame], clamp(indexAt(frames[nextFrame].time), from, to - 1) - from);
      segment.append(channels, from, to, block.time + from * sampleMs);
      segment.endMs = boundary <= length ? baseEndMs : block.time + to * sampleMs;
      if (block.last && to === length) segment.memory.supply?.drain();
      if (block.badClock) window.flags.add('clock');
      if (boundary <= length) this.closeBaseWindow(segment);
      else if (segment.openMs > MAX_STRETCH * BASE_WINDOW_MS) this.closeStuckWindow(segment);
      if (boundary <= length && baseEndMs === window.endMs) this.closeWindow(window.endMs);
      from = to;
    }
  }

  private closeStuckWindow(segment: Segment): void {
    this.window?.flags.add('clock');
    this.closeBaseWindow(segment);
    if (this.window) this.closeWindow(this.window.endMs);
  }

  private closeBaseWindow(segment: Segment): void {
    const { window } = this;
    const measured = window && segment.closeBaseWindow(window.endMs - segment.endMs);
    if (!measured) return;
    window.totals ??= new WindowTotals(
      segment.memory.layout,
      segment.wiring,
      this.settings,
      this.settings.interval >= LONG_WINDOW_MS,
    );
    window.totals.add(measured.base);
    const flow = this.countsEnergy ? flowOf(measured.base) : undefined;
    if (flow) this.energy.add(flow);
    window.state = segment.state;
    for (const flag of measured.flags) window.flags.add(flag);
  }

  private closeWindow(endMs: number): void {
    const { window } = this;
    this.window = undefined;
    if (!window?.totals || !window.state) return;
    const { startMs, state, totals } = window;
    const flags = FLAGS.filter((flag) => window.flags.has(flag));
    const { frequency, rocof, ...values } = totals.values(state === 'no-signal' && flags.length > 0, flags.length > 0);
    this.results.push({
      time: startMs,
      duration: Math.max(0, endMs - startMs),
      frequency,
      rocof,
      state,
      flagged: flags.length > 0,
      flags,
      ...(startMs === this.originMs && !this.ending && { first: true }),
      ...values,
      ...(values.power && this.countsEnergy && { energy: this.energy.values }),
    });
  }
}
