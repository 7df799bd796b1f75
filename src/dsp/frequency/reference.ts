import type { Timing } from '../timing';
import { ChannelMonitor } from './channel-monitor';

export interface Candidate {
  readonly channel: number;
  /** Volts per unit of the samples, so that channels in V and in kV compare. */
  readonly unitScale: number;
  /** It belongs to another bus, so it counts only while all the phases before it are dead. */
  readonly standby?: boolean;
}

/** A standby takes over only if it repeats to within this share of its power. Many inputs of a relay carry only noise. */
const MAX_STANDBY_MISMATCH = 0.05;

/** Picks the channel that gives the frequency: the first candidate that is alive. */
export class Reference {
  readonly monitors: ChannelMonitor[];
  private index = 0;

  constructor(
    readonly candidates: readonly Candidate[],
    timing: Timing,
  ) {
    this.monitors = candidates.map(() => new ChannelMonitor(timing));
  }

  get channel(): number {
    return this.candidates[this.index].channel;
  }

  get monitor(): ChannelMonitor {
    return this.monitors[this.index];
  }

  /** Samples since any live candidate was last disturbed. A sag on one phase unsettles the whole result. */
  get calmSamples(): number {
    let calm = this.monitor.calmSamples;
    for (let i = 0; i < this.monitors.length && !this.candidates[i].standby; i++)
      if (!this.monitors[i].level.faint) calm = Math.min(calm, this.monitors[i].calmSamples);
    return calm;
  }

  /** Ends a tick. True if another channel has taken over, or the signal has come back. */
  tick(periodSamples: number): boolean {
    const wasFaint = this.monitor.level.faint;
    for (const monitor of this.monitors) monitor.tick();
    const before = this.index;
    const strong = this.monitors.findIndex(
      ({ level, delayLine }, i) =>
        !level.faint &&
        (!this.candidates[i].standby ||
          i === before ||
          delayLine.mismatch(periodSamples, periodSamples) < MAX_STANDBY_MISMATCH * level.power),
    );
    if (strong >= 0) this.index = strong;
    return this.index !== before || (wasFaint && strong >= 0);
  }

  /** Takes the present levels as healthy. A faint phase stays faint, unless it is the one that the loop is locked on. */
  rememberLevels(): void {
    for (const monitor of this.monitors)
      if (monitor === this.monitor || !monitor.level.faint) monitor.level.remember(monitor.level.power);
  }

  /** Takes the strongest candidate's level as healthy for all, which shows a phase that has been dead from the start. */
  rememberStrongest(): void {
    const { candidates, monitors } = this;
    let strongest = 0;
    for (let i = 0; i < monitors.length; i++) {
      strongest = Math.max(strongest, monitors[i].level.power * candidates[i].unitScale ** 2);
    }
    for (let i = 0; i < monitors.length; i++) monitors[i].level.remember(strongest / candidates[i].unitScale ** 2);
  }
}
