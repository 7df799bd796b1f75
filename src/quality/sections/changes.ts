import { turnRad } from '../../analysis/frames';
import type { Circuit } from '../../circuit/circuit';
import { unitScale } from '../../circuit/units';
import type { Frame, TimedWaveform } from '../../core/messages';
import { type Complex, magnitude, polar, subtract } from '../../dsp/tools/complex';
import { tabulate } from '../../dsp/tools/lists';
import { median } from '../../dsp/tools/numbers';
import { SampleBuffer } from '../../dsp/tools/sample-buffer';
import { DEAD_SHARE } from './section';

/**
 * Finds in the bank's frames where a signal changes. It looks at how far each fundamental has moved in half a cycle,
 * against the largest of its kind. The bank needs a cycle to follow a step, so the next can show 1.5 cycles later.
 */

/** A fundamental is still if it moves by less than this share in half a cycle. A step of twice that size is a change. */
const STILL_SHARE = { voltage: 0.015, current: 0.05 };
/** A kind counts with at least this share of the most that it has had, so that what is left after a trip does not. */
const MIN_SHARE_OF_PEAK = { voltage: 1, current: 0.1 };
const NOISE_FACTOR = 5;
const FRAMES_PER_NOISE = 8;
/** While it is not still, as under a fault's decaying offset, a change is a move of this many times the recent ones. */
const JUMP = { ratio: 3, fade: 0.6 };
const BLIND_CYCLES = 1.55;
/** A change begins where the difference from the cycle before reaches this share of its peak. */
const ONSET_SHARE = 0.2;

type Kind = keyof typeof STILL_SHARE;

interface Watched {
  readonly name: string;
  readonly index: number;
  readonly kind: Kind;
  readonly unitScale: number;
  noise: number;
  recentMove: number;
}

export class ChangeFinder {
  /** The sample since which every channel has been still, if that is so. */
  stillSince?: number;
  /** The highest amplitude of each kind so far, in V and A. */
  readonly peaks = { voltage: 0, current: 0 };

  private readonly watched: Watched[];
  private before?: Frame;
  private onset: number;
  private frameCount = 0;

  /** Frames must come about every half cycle. `first` is the index of the fundamental among the orders. */
  constructor(
    block: TimedWaveform,
    { voltages, currents }: Circuit,
    private readonly first: number,
    private readonly buffer: SampleBuffer,
  ) {
    const names = Object.keys(block.channels);
    this.watched = (voltages.length || currents.length ? [...voltages, ...currents] : names.slice(0, 1)).map(
      (name) => ({
        name,
        index: names.indexOf(name),
        kind: currents.includes(name) ? 'current' : 'voltage',
        unitScale: unitScale(block.units, name),
        noise: Infinity,
        recentMove: Infinity,
      }),
    );
    this.onset = buffer.end;
  }

  /** Takes the frame at sample `position`. Gives the sample at which a change began, if this frame shows one. */
  push(frame: Frame, position: number, cycleSamples: number): number | undefined {
    const { before, peaks } = this;
    this.before = frame;
    if (!before || position - this.onset < BLIND_CYCLES * cycleSamples) return undefined;
    const phasorOf = ({ channels }: Frame, { name, unitScale }: Watched, turnRad = 0): Complex =>
      polar(unitScale * (channels[name].amplitude[this.first] ?? 0), (channels[name].phase[this.first] ?? 0) + turnRad);
    const levels = { voltage: 0, current: 0 };
    for (const channel of this.watched)
      levels[channel.kind] = Math.max(
        levels[channel.kind],
        magnitude(phasorOf(frame, channel)),
        magnitude(phasorOf(before, channel)),
      );
    for (const kind of ['voltage', 'current'] as const) peaks[kind] = Math.max(peaks[kind], levels[kind]);
    const isDead = levels.voltage < DEAD_SHARE * peaks.voltage;

    let [isStill, clearest, ratio] = [true, undefined as Watched | undefined, 1];
    for (const channel of this.watched) {
      const { kind } = channel;
      if (this.frameCount % FRAMES_PER_NOISE === 0)
        channel.noise = Math.min(2 * channel.noise || Infinity, this.noiseOf(frame, channel));
      const move = magnitude(
        subtract(phasorOf(frame, channel), phasorOf(before, channel, turnRad(before, frame.time))),
      );
      const share = isDead && kind === 'voltage' ? DEAD_SHARE : STILL_SHARE[kind];
      const floor =
        share * Math.max(levels[kind], MIN_SHARE_OF_PEAK[kind] * peaks[kind]) + NOISE_FACTOR * channel.noise;
      const limit = Math.max(floor, this.stillSince === undefined ? JUMP.ratio * channel.recentMove : 0);
      isStill &&= !(move > floor);
      if (move > ratio * limit) [clearest, ratio] = [channel, move / limit];
      channel.recentMove = Math.max(move, Number.isFinite(channel.recentMove) ? JUMP.fade * channel.recentMove : 0);
    }
    this.frameCount++;
    if (isStill) this.stillSince ??= Math.max(this.onset, position - 1.5 * cycleSamples);
    if (!clearest) return undefined;
    this.stillSince = undefined;
    for (const channel of this.watched) channel.recentMove = Infinity;
    return (this.onset = this.onsetOf(clearest.index, position, cycleSamples));
  }

  /** Whether no fundamental's size differs between two frames by as much as a change. */
  areAlike(a: Frame, b: Frame): boolean {
    return this.watched.every(({ name, kind }) => {
      const sizes = [a, b].map(({ channels }) => channels[name].amplitude[this.first] ?? 0);
      return Math.abs(sizes[0] - sizes[1]) <= 2 * STILL_SHARE[kind] * Math.max(...sizes);
    });
  }

  /** Most orders are empty, so their median is noise. */
  private noiseOf({ channels }: Frame, { name, unitScale }: Watched): number {
    const others = channels[name].amplitude.filter(
      (amplitude, i): amplitude is number => amplitude !== null && i !== this.first,
    );
    return others.length > 3 ? unitScale * median(others) : 0;
  }

  private onsetOf(channel: number, position: number, cycleSamples: number): number {
    const { buffer } = this;
    const [samples, lag] = [buffer.view(channel), Math.floor(cycleSamples)];
    const from = Math.ceil(Math.max(position - cycleSamples, this.onset + cycleSamples + 2, buffer.start + lag + 1));
    const differences = tabulate(Math.max(1, position + 1 - from), (i) => {
      const k = from + i - buffer.start;
      return Math.abs(samples[k] - samples[k - lag] - (cycleSamples - lag) * (samples[k - lag - 1] - samples[k - lag]));
    });
    const [least, most] = [differences[0], differences.reduce((a, b) => Math.max(a, b))];
    return (
      from +
      Math.max(
        0,
        differences.findIndex((difference) => difference > least + ONSET_SHARE * (most - least)),
      )
    );
  }
}
