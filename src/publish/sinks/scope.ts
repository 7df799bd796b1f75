import { synthesise } from '../../analysis/frames';
import {
  durationMs,
  type Estimate,
  type Frame,
  sampleCount,
  type TimedWaveform,
  type Waveform,
} from '../../core/messages';
import { byName, getOwn } from '../../core/records';
import { checkEstimate, checkWaveform, kindOf } from '../../core/validate';
import { TAU } from '../../dsp/tools/complex';
import { sum } from '../../dsp/tools/numbers';
import { CHART_INTERVAL_MS, type ChartPoint, rounded, type Sink } from './sink';

const CYCLES_SHOWN = 2;
/** The most points in each of the two curves. A chart slows down with more. */
const MAX_POINTS = 250;
/** The frequency to assume for a waveform that comes without an estimate. */
const ASSUMED_HZ = 50;

/** The newest cycles of one stream, as an oscilloscope shows them. */
export class Scope {
  private blocks: (Waveform & Partial<Estimate>)[] = [];
  private frame?: Frame;

  constructor(private readonly keptCycles = CYCLES_SHOWN + 1) {}

  get frequencyHz(): number {
    return this.frame?.frequency ?? ASSUMED_HZ;
  }

  /** All the cycles that it keeps. */
  get waveform(): TimedWaveform {
    const { blocks, channels: names } = this;
    const newest = blocks[blocks.length - 1];
    const { sampleRate, units, labels, installation } = newest;
    const count = Math.min(sum(blocks.map(sampleCount)), Math.ceil((this.keptCycles * sampleRate) / this.frequencyHz));
    const endMs = newest.time === undefined ? Date.now() : newest.time + durationMs(newest);
    const channels = byName(names, (i) => blocks.flatMap((block) => block.channels[names[i]]).slice(-count));
    return { sampleRate, time: endMs - (1000 * count) / sampleRate, channels, units, labels, installation };
  }

  get channels(): string[] {
    return Object.keys(this.blocks.at(-1)?.channels ?? {});
  }

  push(block: Waveform & Partial<Estimate>): void {
    const previous = this.blocks.at(-1);
    const continues =
      !block.gap &&
      previous?.sampleRate === block.sampleRate &&
      this.channels.join() === Object.keys(block.channels).join();
    if (!continues) [this.blocks, this.frame] = [[], undefined];
    this.frame = block.frames?.at(-1) ?? this.frame;
    const { frames: _frames, ...samples } = block;
    this.blocks.push(samples);
    const neededMs = (1000 * this.keptCycles) / this.frequencyHz;
    let keptMs = 0;
    const oldest = this.blocks.findLastIndex((kept) => (keptMs += durationMs(kept)) >= neededMs);
    this.blocks.splice(0, Math.max(0, oldest));
  }

  /** The channels' samples. With an estimate they start where the reference rises through zero, so that the picture stands still. */
  traces(names: readonly string[]): { stepMs: number; startMs: number; channels: Record<string, number[]> } {
    const { frame, blocks } = this;
    const newest = blocks[blocks.length - 1];
    const { sampleRate, orders = [], time = 0 } = newest;
    const length = sum(blocks.map(sampleCount));
    const cycleSamples = sampleRate / this.frequencyHz;
    const endMs = time + durationMs(newest);
    const phaseRad = getOwn(frame?.channels, newest.reference ?? names[0])?.phase[orders.indexOf(1)] ?? 0;
    const turns = frame ? phaseRad / TAU + 0.25 + (frame.frequency * (endMs - frame.time)) / 1000 : 0;
    const from = Math.max(0, Math.round(length - (CYCLES_SHOWN + turns - Math.floor(turns)) * cycleSamples));
    const step = Math.ceil((CYCLES_SHOWN * cycleSamples) / MAX_POINTS);
    const channels = byName(names, (i) =>
      blocks
        .flatMap((block) => block.channels[names[i]])
        .slice(from, from + Math.round(CYCLES_SHOWN * cycleSamples))
        .filter((_, k) => k % step === 0),
    );
    return { stepMs: (1000 * step) / sampleRate, startMs: endMs - (1000 * (length - from)) / sampleRate, channels };
  }

  /** The channel's samples, and its estimate if there is one. */
  points(channel: string): ChartPoint[] {
    const { frame } = this;
    const { orders = [] } = this.blocks[this.blocks.length - 1];
    const { stepMs, startMs, channels } = this.traces([channel]);
    const samples = channels[channel];
    const curve = (values: number[], s: string): ChartPoint[] =>
      values.map((v, k) => ({ t: rounded(k * stepMs), v: rounded(v), s }));
    if (!frame) return curve(samples, channel);
    const shown = {
      time: startMs,
      sampleRate: 1000 / stepMs,
      channels: { samples },
      orders,
    };
    const estimate = synthesise(shown, [frame], channel, [...orders.keys()], Infinity).map(
      (value) => value + frame.channels[channel].dc,
    );
    return [...curve(samples, channel), ...curve(estimate, 'estimate')];
  }
}

export const WAVEFORM: Sink = {
  label: 'Dashboard: waveform',
  settings: ['stream', 'channel'],
  minIntervalMs: CHART_INTERVAL_MS,
  open(stream) {
    const scope = new Scope();
    return {
      take(payload) {
        if (kindOf(payload) === 'estimate') checkEstimate(payload);
        checkWaveform(payload);
        scope.push(payload);
      },
      shape: ({ pick }) => [{ topic: stream, payload: scope.points(pick(scope.channels)) }],
    };
  },
};
