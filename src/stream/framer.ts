import { angle, divide, magnitude } from '../dsp/complex';
import type { Tracker } from '../dsp/tracker';
import { bandwidthHz, responseAt } from './filter-response';
import { type FilterResponse, type Frame, type FrameChannel, type TimedWaveform, sampleCount } from './messages';
import { byName } from './text';

/** Runs a tracker over the blocks of one unbroken stretch, and reads a frame off it at the end of each interval. */
export class Framer {
  private samplesDone = 0;
  private framesDone = 0;
  private ticksOutOfLockWhenLocked = Infinity;

  constructor(
    private readonly tracker: Tracker,
    private readonly names: readonly string[],
    private readonly samplesPerFrame: number,
  ) {}

  push(block: TimedWaveform): Frame[] {
    const channels = this.names.map((name) => block.channels[name]);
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

  private frame(block: TimedWaveform, channels: number[][], index: number): Frame {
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
    const { orders } = bank.tuning.model;
    const highestOrder = filters ? bandwidthHz(filters) / law.loopHz : Infinity;
    // Copies of the orders are arrays of the right length that hold plain numbers, which is the fastest kind.
    const amplitude: FrameChannel['amplitude'] = orders.slice();
    const phase: FrameChannel['phase'] = orders.slice();
    let i = 0;
    for (; i < bank.orderCount && orders[i] <= highestOrder; i++) {
      const seen = bank.phasor(channel, i + 1);
      const phasor = filters ? divide(seen, responseAt(filters, orders[i] * law.loopHz)) : seen;
      amplitude[i] = magnitude(phasor);
      phase[i] = angle(phasor);
    }
    for (; i < orders.length; i++) amplitude[i] = phase[i] = null;
    const error = bank.error(channel);
    return { dc: bank.phasor(channel, 0).re, amplitude, phase, estimate: sample - error, error };
  }
}
