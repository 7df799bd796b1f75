import type { Timing } from '../timing';
import { Ring } from '../tools/ring';

/** The loop's frequency over the last cycle, one value a tick. */
export class FrequencyTrend {
  private readonly pastHz: Ring;

  constructor(
    private readonly timing: Timing,
    frequencyHz: number,
  ) {
    this.pastHz = new Ring(timing.cycleTicks + 1);
    this.restart(frequencyHz);
  }

  /** The rate of change of frequency in Hz/s. It spans one nominal cycle, which cancels ripple at the harmonics. */
  get rocof(): number {
    const { cycleTicks, tickSeconds } = this.timing;
    return (this.pastHz.ago(0) - this.pastHz.ago(cycleTicks)) / (cycleTicks * tickSeconds);
  }

  push(frequencyHz: number): void {
    this.pastHz.push(frequencyHz);
  }

  cyclesAgo(cycles: number): number {
    return this.pastHz.ago(Math.round(cycles * this.timing.cycleTicks));
  }

  restart(frequencyHz: number): void {
    this.pastHz.fill(frequencyHz);
  }
}
