/** Reads from the bank's frames how large one channel's harmonics are, where the frames can be trusted for that. */
import { isSteady } from '../../analysis/frames';
import type { Frame, FrameChannel } from '../../core/messages';
import { magnitude, polar, subtract } from '../../dsp/tools/complex';

/** A harmonic repeats if its phasor is within this share of the one a cycle before. */
const MAX_REPEAT_ERROR = 0.3;
/** The same beside a tone that the model lacks. What leaks from a tone over 5 Hz away turns further in a cycle. */
const MAX_STEADY_REPEAT_ERROR = 0.6;
/** A harmonic has risen alone if the two orders on each side of it have changed by less than this share of its rise. */
const MAX_NEIGHBOUR_SHARE = 0.15;
/** A live fundamental is this many times the noise, and these shares of the most that it has been lately and ever. */
const MIN_OVER_NOISE = 12;
const MIN_SHARE_OF_PEAK = { recent: 0.05, ever: 1e-3 };
/** A harmonic that is not this many times the noise may be a peak of the noise. */
const MIN_HARMONIC_OVER_NOISE = 8;
const RECENT_MS = 1000;
/** With this many orders, the weakest quarter of them is noise. */
const MIN_ORDERS_FOR_NOISE = 20;

const amplitudeOf = ({ amplitude }: FrameChannel, index: number): number => amplitude[index] ?? 0;

function noiseOf(channel: FrameChannel): number | undefined {
  const amplitudes = channel.amplitude.filter((amplitude) => amplitude !== null).sort((a, b) => a - b);
  return amplitudes.length >= MIN_ORDERS_FOR_NOISE ? amplitudes[amplitudes.length >> 2] : undefined;
}

/** A fundamental up to this size may be noise. */
export const noiseFloorOf = (channel: FrameChannel, noise = noiseOf(channel)): number =>
  noise === undefined ? Math.abs(channel.error) : MIN_OVER_NOISE * noise;

export class HarmonicLevel {
  /** The newest frame, and before it those of the last cycle. */
  private frames: Frame[] = [];
  private steady?: FrameChannel;
  private readonly peak = { recent: 0, ever: 0 };

  /** `first` is the index of the fundamental among the orders. */
  constructor(
    readonly name: string,
    private readonly first: number,
  ) {}

  push(frame: Frame): void {
    const { frames, peak } = this;
    peak.recent *= Math.exp(-Math.abs(frame.time - (frames.at(-1) ?? frame).time) / RECENT_MS);
    frames.push(frame);
    while (frames.length > 2 && this.isCycleAgo(frames[1])) frames.shift();
    const channel = frame.channels[this.name];
    if (!isSteady(channel)) return;
    this.steady = channel;
    peak.recent = Math.max(peak.recent, amplitudeOf(channel, this.first));
    peak.ever = Math.max(peak.ever, peak.recent);
  }

  /**
   * The order in % of the fundamental, and whether that is surely above `threshold`. A settled frame is trusted. So is
   * a harmonic that repeats from cycle to cycle, as in an inrush, whose decay keeps the bank from settling, and one
   * that has risen alone, since an edge would have raised its neighbours too. If the model only lacks something, a
   * harmonic need only roughly repeat.
   * Nothing if the newest frame cannot tell.
   */
  read(index: number, order: number, threshold: number): { percent: number; isAbove: boolean } | undefined {
    const frame = this.frames[this.frames.length - 1];
    const channel = frame.channels[this.name];
    const percent = (100 * amplitudeOf(channel, index)) / amplitudeOf(channel, this.first) || 0;
    if (frame.state === 'unlocked' || (percent > threshold && this.isNoise(channel, index)))
      return { percent: 0, isAbove: false };
    if (channel.settled !== false) return { percent, isAbove: percent > threshold };
    if (isSteady(channel)) {
      const isAbove = percent > threshold;
      return !isAbove || this.repeats(channel, index, order, MAX_STEADY_REPEAT_ERROR)
        ? { percent, isAbove }
        : undefined;
    }
    const doubt = this.hasRisenAlone(channel, index) ? 0 : this.doubtOf(channel, index, order);
    return doubt !== undefined && percent > threshold + doubt ? { percent, isAbove: true } : undefined;
  }

  private isCycleAgo({ time }: Frame): boolean {
    const newest = this.frames[this.frames.length - 1];
    return (newest.time - time) * newest.frequency > 900;
  }

  private hasRisenAlone(channel: FrameChannel, index: number): boolean {
    const { steady } = this;
    if (!steady) return false;
    const riseOf = (position: number): number => amplitudeOf(channel, position) - amplitudeOf(steady, position);
    const others = [this.first, index - 2, index - 1, index + 1, index + 2];
    return others.every((other) => Math.abs(riseOf(other)) < MAX_NEIGHBOUR_SHARE * riseOf(index));
  }

  /** The percentage that the fundamental's own change may have added. Nothing if the harmonic does not repeat. */
  private doubtOf(channel: FrameChannel, index: number, order: number): number | undefined {
    if (!this.steady || !this.repeats(channel, index, order, MAX_REPEAT_ERROR)) return undefined;
    const earlier = this.frames[0].channels[this.name];
    return 100 * Math.abs(amplitudeOf(earlier, this.first) / amplitudeOf(channel, this.first) - 1);
  }

  private repeats(channel: FrameChannel, index: number, order: number, maxError: number): boolean {
    if (!this.isCycleAgo(this.frames[0])) return false;
    const earlier = this.frames[0].channels[this.name];
    const [now, before] = [channel, earlier].map((frameChannel) =>
      polar(
        amplitudeOf(frameChannel, index),
        (frameChannel.phase[index] ?? 0) - order * (frameChannel.phase[this.first] ?? 0),
      ),
    );
    return magnitude(subtract(now, before)) < maxError * magnitude(now);
  }

  /** Whether the line is dead, or the order at `index` does not stand out from the noise. */
  private isNoise(channel: FrameChannel, index: number): boolean {
    if (!isSteady(channel)) return false;
    const noise = noiseOf(channel);
    const deadBelow = Math.max(
      noiseFloorOf(channel, noise),
      MIN_SHARE_OF_PEAK.recent * this.peak.recent,
      MIN_SHARE_OF_PEAK.ever * this.peak.ever,
    );
    const [fundamental, harmonic] = [amplitudeOf(channel, this.first), amplitudeOf(channel, index)];
    // An inrush can cancel the fundamental of a load, so a large harmonic also shows that the line is live.
    return Math.max(fundamental, harmonic) <= deadBelow || harmonic < MIN_HARMONIC_OVER_NOISE * (noise ?? 0);
  }
}
