/** Decides when a signal repeats well enough to take its period as the frequency. Mismatches are powers. */
import type { Timing } from '../timing';
import type { ChannelMonitor } from './channel-monitor';
import { findPeriod, longestLag, type PeriodMatch, type PeriodSearch } from './period';

/** The shortest window that shows a period. With a period of 25 ms, it keeps a 50 Hz bank's lock under 35 ms. */
const QUICK_WINDOW_CYCLES = 0.3;
/** How long the quick window stays in use once any period could show. A later short match is likely to be chance. */
const QUICK_CHANCE_CYCLES = 0.25;
/** How often the late search runs, which compares a whole cycle. It is costly, and may never end on a dead line. */
const LATE_SEARCHES_PER_CYCLE = 2;
/** How long a late search's verdict must hold. The phase swings after a real fault reverse sooner. */
const CONFIRM_CYCLES = 1.5;
/** How closely a new signal must repeat, as a share of its power, over the quick window and over a whole cycle. */
const NEW_SIGNAL_QUICK = 0.03 ** 2;
const NEW_SIGNAL_CYCLE = 0.3 ** 2;
/** The window length, in samples, below which a match can be far better than the noise allows, by luck. */
const MIN_RELIABLE_SAMPLES = 12;
/** The extra mismatch allowed after a disturbance, as a share of the signal's power. */
const MISMATCH_SLACK = 0.003 ** 2;
/** The factor by which a late search lets the mismatch exceed its floor from before the disturbance. */
const LATE_SLACK = 3;
/** A new frequency must fit this many times better than the held one. */
const MIN_FIT_RATIO = 50;
/**
 * The most mismatch, over the signal's power, taken as normal after a change of frequency, which may still be moving.
 */
const MAX_MOVING_MISMATCH = 0.015 ** 2;
/** The peaks of a mismatch are about twice its mean. */
const PEAK_OVER_MEAN = 2;

export interface Verdict {
  readonly frequencyHz: number;
  /** The mismatch for the disturbance detector to take as normal. */
  readonly floor: number;
}

export class Relock {
  private floorBefore = 0;
  private powerBefore = 0;
  private agreedSearches = 0;
  private ticksToLateSearch = 0;

  constructor(private readonly timing: Timing) {}

  /** Notes how well the signal repeated before the disturbance that has just begun. */
  begin({ detector, level }: ChannelMonitor): void {
    this.floorBefore = detector.floor;
    this.powerBefore = level.power;
    this.agreedSearches = 0;
  }

  /** Looks for the frequency of a new signal. `undefined` until the signal repeats. */
  acquire(monitor: ChannelMonitor): Verdict | undefined {
    const { search, quick } = this.searchFor(monitor);
    const match = (quick || this.isLateSearchDue()) && findPeriod(monitor.delayLine, search);
    if (!match) return undefined;
    const power = monitor.delayLine.variance(match.periodSamples);
    const tolerance = (quick ? NEW_SIGNAL_QUICK : NEW_SIGNAL_CYCLE) * power;
    if (!(match.mismatch < tolerance)) return undefined;
    const usual = quick && search.windowSamples < MIN_RELIABLE_SAMPLES ? tolerance : match.mismatch;
    return { frequencyHz: this.frequencyOf(match), floor: PEAK_OVER_MEAN * (2 * usual + MISMATCH_SLACK * power) };
  }

  /**
   * Looks for the frequency after a disturbance of a signal tracked at `heldHz`. `undefined` until it repeats again.
   */
  recover(monitor: ChannelMonitor, heldHz: number): Verdict | undefined {
    const { search, quick } = this.searchFor(monitor);
    if (quick) return this.judge(monitor, search, heldHz, 1);
    if (!this.isLateSearchDue()) return undefined;
    const verdict = this.judge(monitor, search, heldHz, LATE_SLACK);
    this.agreedSearches = verdict ? this.agreedSearches + 1 : 0;
    return this.agreedSearches > CONFIRM_CYCLES * LATE_SEARCHES_PER_CYCLE ? verdict : undefined;
  }

  private isLateSearchDue(): boolean {
    if (--this.ticksToLateSearch > 0) return false;
    this.ticksToLateSearch = this.timing.cycleTicks / LATE_SEARCHES_PER_CYCLE;
    return true;
  }

  private judge(
    { delayLine, level }: ChannelMonitor,
    search: PeriodSearch,
    heldHz: number,
    slack: number,
  ): Verdict | undefined {
    const match = findPeriod(delayLine, search);
    // Noise stays as it was when the signal shrinks, while interharmonics grow with it.
    const floor = this.floorBefore * Math.max(1, level.power / this.powerBefore);
    const tolerance = slack * floor + MISMATCH_SLACK * level.power + delayLine.interpolationError(search.windowSamples);
    if (!match || !(match.mismatch <= tolerance)) return undefined;
    const heldSamples = this.timing.sampleRate / heldHz;
    const held = delayLine.mismatch(heldSamples, search.windowSamples);
    if (held > MIN_FIT_RATIO * Math.max(match.mismatch, floor / PEAK_OVER_MEAN)) {
      // Inside a short sag the phase may differ. If the signal is back as it was before, no frequency has changed.
      if (
        search.usableSamples < 2 * heldSamples &&
        delayLine.mismatch(2 * heldSamples, search.windowSamples) < held / 4
      )
        return undefined;
      const moving = Math.min(held, MAX_MOVING_MISMATCH * level.power);
      return { frequencyHz: this.frequencyOf(match), floor: Math.max(floor, moving, PEAK_OVER_MEAN * match.mismatch) };
    }
    const heldFits = held <= tolerance && heldSamples <= longestLag(delayLine, search);
    return heldFits ? { frequencyHz: heldHz, floor: Math.max(floor, PEAK_OVER_MEAN * held) } : undefined;
  }

  private searchFor({ calmSamples }: ChannelMonitor): { search: PeriodSearch; quick: boolean } {
    const { cycleSamples, shortestPeriodSamples, longestPeriodSamples } = this.timing;
    const quick = calmSamples < longestPeriodSamples + (QUICK_WINDOW_CYCLES + QUICK_CHANCE_CYCLES) * cycleSamples;
    const search = {
      windowSamples: (quick ? QUICK_WINDOW_CYCLES : 1) * cycleSamples,
      usableSamples: calmSamples,
      shortestSamples: shortestPeriodSamples,
      longestSamples: longestPeriodSamples,
    };
    return { search, quick };
  }

  private frequencyOf({ periodSamples }: PeriodMatch): number {
    return this.timing.sampleRate / periodSamples;
  }
}
