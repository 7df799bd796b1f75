import { isHighPassSettling } from '../../analysis/filter-response';
import { frequencyRangeOf, nominalHzOf } from '../../analysis/fll-settings';
import { referenceAt } from '../../analysis/frames';
import type { Estimate, Frame, TimedWaveform } from '../../core/messages';
import { MIN_CYCLES } from '../../dsp/spectrum/peak-frequency';
import { tabulate } from '../../dsp/tools/lists';
import { mean, median } from '../../dsp/tools/numbers';
import { SampleBuffer } from '../../dsp/tools/sample-buffer';
import type { SupplyMonitor } from '../supply';
import { BASE_WINDOW_MS, type BaseWindow, measureBaseWindow, type WindowSamples } from './base-window';
import type { DftSpectrum } from './dft-spectrum';
import { FrameSpectrum, type PlacedFrame } from './frame-spectrum';
import type { Layout } from './layout';
import type { Flag } from './metrics';
import type { FrequencyRange, Guess } from './synchroniser';
import { WiringCheck } from './wiring';

/** The longest that the ten cycles of a base window last, against 200 ms. */
const MAX_SPAN_RATIO = 1.3;

/** What is kept of a stream from one segment to the next, for as long as its channels stay the same. */
export interface StreamMemory {
  readonly layout: Layout;
  readonly dft: DftSpectrum;
  /** Absent if the stream has no voltage. */
  readonly supply?: SupplyMonitor;
}

/** Collects the samples and frames from one gap to the next, and measures them a base window at a time. */
export class Segment {
  readonly wiring: WiringCheck;
  /** The time after the newest sample. */
  endMs: number;
  /** When the open base window ends. */
  baseEndMs?: number;
  private readonly buffer: SampleBuffer;
  private readonly sampleRate: number;
  private readonly response: Estimate['response'];
  private readonly range: FrequencyRange;
  private readonly phases: number[];
  /** Present if the spectra come from the bank. */
  private readonly frameSpectrum?: FrameSpectrum;
  private baseStart = 0;
  private intervalStart = 0;
  /** The open base window's frames. They are large, so they are kept only if the spectra come from them. */
  private frames: PlacedFrame[] = [];
  private rocofs: number[] = [];
  private lockedHz: number[] = [];
  private newestFrame?: Frame;
  private newestFramePosition = 0;

  constructor(
    readonly memory: StreamMemory,
    block: TimedWaveform,
    estimate: Estimate,
    fromFrames: boolean,
  ) {
    const { layout, supply } = memory;
    this.wiring = new WiringCheck(layout);
    this.buffer = new SampleBuffer(layout.names.length);
    ({ sampleRate: this.sampleRate, response: this.response, time: this.endMs } = block);
    this.range = frequencyRangeOf(estimate);
    this.phases = supply?.names.map((name) => layout.names.indexOf(name)) ?? [];
    if (fromFrames) this.frameSpectrum = new FrameSpectrum();
    supply?.begin(block, nominalHzOf(estimate));
  }

  /** The state of the newest frame. */
  get state(): Frame['state'] {
    return this.newestFrame?.state ?? 'settling';
  }

  /** The signal in the open base window. */
  get openMs(): number {
    return (1000 * (this.buffer.end - this.baseStart)) / this.sampleRate;
  }

  /** Takes the frame that belongs to the sample `offset` places after those appended so far. */
  addFrame(frame: Frame, offset: number): void {
    this.newestFrame = frame;
    this.newestFramePosition = this.buffer.end + offset;
    if (this.frameSpectrum) this.frames.push({ frame, index: this.newestFramePosition - this.baseStart });
    if (frame.state === 'locked') this.lockedHz.push(frame.frequency);
    this.rocofs.push(frame.rocof);
  }

  append(channels: readonly Float64Array[], from: number, to: number, timeMs: number): void {
    this.buffer.append(channels, from, to);
    this.memory.supply?.push(
      tabulate(this.phases.length, (i) => channels[this.phases[i]]),
      from,
      to,
      timeMs,
    );
  }

  /** Measures the open base window, if there is one to measure. `leftMs` is what remains of its interval. */
  closeBaseWindow(leftMs: number): { base: BaseWindow; flags: Flag[] } | undefined {
    const { buffer, sampleRate, response, frames, newestFrame } = this;
    const { layout } = this.memory;
    // A window as short as the frames' spacing may fall between two of them.
    if (!this.rocofs.length && newestFrame) this.addFrame(newestFrame, this.newestFramePosition - buffer.end);
    const channels = tabulate(layout.names.length, (i) => buffer.view(i));
    const input = { layout, sampleRate, response, channels, ownSamples: buffer.end - this.baseStart };
    const base = input.ownSamples > 0 && (frames.length || !this.frameSpectrum) ? this.measure(input) : undefined;
    // A base window that is cut short by its interval's end reaches back for its ten cycles.
    const reachMs = leftMs > 0 && leftMs < BASE_WINDOW_MS ? MAX_SPAN_RATIO * BASE_WINDOW_MS : 0;
    buffer.keepLast(sampleRate * Math.max(reachMs / 1000, MIN_CYCLES / this.range.minHz));
    this.baseStart = buffer.end;
    if (leftMs <= 0) this.intervalStart = buffer.end;
    this.baseEndMs = undefined;
    this.frames = [];
    this.rocofs = [];
    this.lockedHz = [];
    return base && { base, flags: this.flagsOf(base, input.ownSamples) };
  }

  private measure(input: WindowSamples): BaseWindow {
    const spectra =
      this.frameSpectrum?.measure(input, this.frames) ?? this.memory.dft.measure(input, this.guess(), this.range);
    const note = spectra.note ?? this.memory.supply?.nominal?.note;
    return measureBaseWindow(input, note ? { ...spectra, note } : spectra, mean(this.rocofs) || 0);
  }

  private guess(): Guess {
    const { newestFrame, range, lockedHz } = this;
    const { names, reference } = this.memory.layout;
    return {
      frequencyHz: lockedHz.length
        ? median(lockedHz)
        : (newestFrame?.frequency ?? Math.sqrt(range.minHz * range.maxHz)),
      locked: lockedHz.length > 0 && this.state === 'locked',
      reference: newestFrame ? names.indexOf(referenceAt(newestFrame, names[reference])) : reference,
      intervalSamples: this.buffer.end - this.intervalStart,
    };
  }

  private flagsOf({ channels, synchronised, spanSamples }: BaseWindow, ownSamples: number): Flag[] {
    const { sampleRate, response, buffer } = this;
    const flags: Flag[] =
      this.memory.supply?.disturbancesIn((1000 * Math.max(spanSamples, ownSamples)) / sampleRate) ?? [];
    const startSeconds = (buffer.end - ownSamples) / sampleRate;
    if (channels.some(({ dc, meanSquare }) => isHighPassSettling(response, startSeconds, dc / Math.sqrt(meanSquare))))
      flags.push('gap');
    if (!synchronised) flags.push('unsynchronised');
    return flags;
  }
}
