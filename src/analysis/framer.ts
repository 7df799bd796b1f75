import {
  type FilterResponse,
  type Frame,
  type FrameChannel,
  type FrameTone,
  sampleCount,
  type TimedWaveform,
} from '../core/messages';
import { byName } from '../core/records';
import { asArray, channelsAsFloats } from '../core/samples';
import { MAX_ORDERS } from '../core/size-limits';
import { arctangent } from '../dsp/tools/arctangent';
import { angle, divide, magnitude, TAU, wrapAngle } from '../dsp/tools/complex';
import type { Tracker } from '../dsp/tracker';
import { bandwidthHz, responseAt } from './filter-response';

const NO_FILTERS: readonly FilterResponse[] = [];
const [AMPLITUDES, PHASES] = [new Float64Array(MAX_ORDERS), new Float64Array(MAX_ORDERS)];

function takeOutResponse(filters: readonly FilterResponse[], orders: readonly number[], frequencyHz: number): void {
  orders.forEach((order, i) => {
    const response = responseAt(filters, order * frequencyHz);
    AMPLITUDES[i] /= magnitude(response);
    PHASES[i] = wrapAngle(PHASES[i] - angle(response));
  });
}

/** Runs a tracker over the blocks of one unbroken segment, and reads a frame off it at the end of each interval. */
export class Framer {
  private samplesDone = 0;
  private framesDone = 0;
  private ticksOutOfLockWhenLocked = Infinity;
  /** Without those that the bank adds later. */
  private readonly orders: readonly number[];

  constructor(
    private readonly tracker: Tracker,
    private readonly names: readonly string[],
    private readonly samplesPerFrame: number,
  ) {
    this.orders = tracker.bank.tuning.model.orders;
  }

  push(block: TimedWaveform): Frame[] {
    const channels = channelsAsFloats(block.channels, this.names);
    const length = sampleCount(block);
    const frames: Frame[] = [];
    for (let from = 0; from < length;) {
      const due = Math.round((this.framesDone + 1) * this.samplesPerFrame) - this.samplesDone;
      const to = Math.min(due, length);
      this.tracker.push(channels, from, to);
      if (to === due) this.framesDone++;
      if (to === due || block.last) frames.push(this.frame(block, channels, to - 1));
      from = to;
    }
    this.samplesDone += length;
    return frames;
  }

  get frequencyRange(): [number, number] {
    return [this.tracker.timing.minHz, this.tracker.timing.maxHz];
  }

  private frame(block: TimedWaveform, channels: Float64Array[], index: number): Frame {
    const { law, state, reference, ticksOutOfLock } = this.tracker;
    const frame: Frame = {
      time: block.time + (1000 * index) / block.sampleRate,
      frequency: law.frequencyHz,
      rocof: law.rocof,
      state,
      channels: byName(this.names, (channel) => this.channel(channel, channels[channel][index], block.response)),
    };
    if (state === 'locked' && ticksOutOfLock > this.ticksOutOfLockWhenLocked) frame.disturbed = true;
    this.ticksOutOfLockWhenLocked = state === 'locked' ? ticksOutOfLock : Infinity;
    if (reference.channel !== reference.candidates[0].channel) frame.reference = this.names[reference.channel];
    return frame;
  }

  private channel(channel: number, sample: number, filters: FilterResponse[] | undefined): FrameChannel {
    const { bank, law } = this.tracker;
    const { orders } = this;
    const highestOrder = filters ? bandwidthHz(filters) / law.loopHz : Infinity;
    let count = 0;
    for (; count < bank.orderCount && count < orders.length && orders[count] <= highestOrder; count++) {
      const { re, im } = bank.phasor(channel, count + 1);
      AMPLITUDES[count] = Math.sqrt(re * re + im * im);
      PHASES[count] = arctangent(im, re);
    }
    if (filters) takeOutResponse(filters, orders.slice(0, count), law.loopHz);
    const error = bank.error(channel);
    const values: FrameChannel = {
      dc: bank.phasor(channel, 0).re,
      amplitude: asArray(AMPLITUDES, count, orders.length),
      phase: asArray(PHASES, count, orders.length),
      estimate: sample - error,
      error,
      settled: this.tracker.isSettled(channel),
      tones: this.tones(channel, filters),
    };
    if (!values.settled && this.tracker.isSteady(channel)) values.steady = true;
    return values;
  }

  private tones(channel: number, filters: readonly FilterResponse[] = NO_FILTERS): FrameTone[] {
    const tones: FrameTone[] = [];
    for (const tone of this.tracker.tonesOf(channel)) {
      if (!tone.isHeard) continue;
      const frequency = (tone.turnRad * this.tracker.timing.sampleRate) / TAU;
      if (frequency > bandwidthHz(filters)) continue;
      const phasor = divide(tone, responseAt(filters, frequency));
      tones.push({ frequency, amplitude: magnitude(phasor), phase: angle(phasor) });
    }
    return tones.length > 1 ? tones.sort((a, b) => b.amplitude - a.amplitude) : tones;
  }
}
