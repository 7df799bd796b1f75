import type { Timing } from '../timing';
import { DelayLine } from './delay-line';
import { DisturbanceDetector } from './disturbance';
import { Level } from './level';

/** What is known of one channel without the bank: its recent samples, its level, and when it last changed. */
export class ChannelMonitor {
  readonly delayLine: DelayLine;
  readonly level: Level;
  readonly detector: DisturbanceDetector;
  /** Samples since the stream or the latest disturbance began. */
  calmSamples = 0;
  private sum = 0;
  private squareSum = 0;
  private samplesToPoint = 0;

  constructor(timing: Timing) {
    this.delayLine = new DelayLine(timing);
    this.level = new Level(timing);
    this.detector = new DisturbanceDetector(timing, this.delayLine.stride);
    this.detector.pause(timing.longestPeriodSamples);
  }

  /** Takes in at most one tick of samples. */
  push(samples: Float64Array, from: number, to: number, periodSamples: number): void {
    const { delayLine, detector } = this;
    const { power } = this.level;
    delayLine.push(samples, from, to);
    this.calmSamples += to - from;
    let point = from + this.samplesToPoint;
    for (; point < to; point += delayLine.stride)
      if (detector.push(delayLine.mismatchAt(periodSamples, to - 1 - point), power, periodSamples))
        this.calmSamples = to - point;
    this.samplesToPoint = point - to;
    let { sum, squareSum } = this;
    for (let k = from; k < to; k++) {
      sum += samples[k];
      squareSum += samples[k] * samples[k];
    }
    this.sum = sum;
    this.squareSum = squareSum;
  }

  /** Starts the detector afresh at another period. */
  retune(periodSamples: number): void {
    this.detector.restart(2 * this.delayLine.mismatch(periodSamples, periodSamples / 4));
  }

  tick(): void {
    this.level.tick(this.sum, this.squareSum);
    this.sum = 0;
    this.squareSum = 0;
  }
}
