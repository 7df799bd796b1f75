import type { Thresholds } from './excursion';

/** The time constant of the level. IEC 61000-4-30 gives it for its sliding reference. */
const SLIDING_MS = 60_000;
/** The time constant of the long-term level, which is where the voltage is expected to return to. */
const LONG_TERM_MS = 86_400_000;
/** Two RMS values this close, as a share, are the same level. */
const SAME_SHARE = 0.05;
/** A phase below this share of a level is dead. */
const DEAD_SHARE = 0.05;
/** A rise to this many times the level, for this long, means that the level was the hum of a line that is now switched on. */
const SWITCH_ON_RATIO = 4;
const SWITCH_ON_MS = 200;
/** A level that has been seen for less than this may have been learnt inside a disturbance. */
const YOUNG_MS = 3000;
/** After this long, a level is no passing disturbance any more. */
const PROVEN_MS = 60_000;
/** No event ends by a change of level sooner than this. */
const DOUBTFUL_EVENT_MS = 1000;
/** A change that outlasts the level's own age so many times is the real level. The less likely the event, the sooner. */
const OUTLASTING = { dip: 100, swell: 20, unlikelySwell: 2 };
/** Only an earth fault, which unbalances the phases, holds a voltage above this percentage for long. */
const MAX_LIKELY_SWELL_PERCENT = 125;
const MAX_EARLIER_LEVELS = 8;

/** What a phase's level needs to know of the whole supply. */
export interface SupplyState {
  readonly stepMs: number;
  readonly periodic: boolean;
  readonly eventOpen: boolean;
  /** The highest RMS, and the highest level, of the other phases, in this phase's unit. */
  readonly otherRms: number;
  readonly otherLevel: number;
  /** Whether the phases are alike, where their levels say otherwise. `restored` levels were learnt during a fault. */
  readonly balance?: 'lost' | 'restored';
}

interface HeldLevel {
  readonly level: number;
  readonly ageMs: number;
}

export const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_SHARE * b;

/**
 * The normal level of one phase, where no nominal voltage is given. It follows slow changes, stands still during an
 * event, and moves to a change that outlasts `patienceMs`. It remembers where it was, so that it can return there.
 */
export class ReferenceLevel {
  /** 0 while the phase has no level: at the start, or when it has been dead for long beside live ones. */
  level = 0;
  /** What the latest value did, beyond giving a percentage. */
  change?: 'moved' | 'switched-on';
  /** The voltage is so high that the line may have been switched on, which is not yet clear. */
  surging = false;
  /** The level from which it was lowered, or 0. A rise up to there is the voltage's return, and no swell. */
  private ceiling = 0;
  private longTerm = 0;
  private earlier: HeldLevel[] = [];
  /** The RMS at which the voltage stands, and for how long it has. */
  private readonly plateau = { rms: NaN, ms: 0 };
  private lowestRms = Infinity;
  private ageMs = 0;
  private outsideMs = 0;

  constructor(
    private readonly thresholds: Thresholds,
    private readonly patienceMs: number,
  ) {}

  /** Takes the next half-cycle RMS, and gives it in % of the level. NaN if it cannot be judged. */
  push(rms: number, supply: SupplyState): number {
    const { plateau, level, ceiling } = this;
    if (isSame(rms, plateau.rms)) plateau.ms += supply.stepMs;
    else Object.assign(plateau, { rms, ms: 0 });
    this.change = undefined;
    this.surging = false;
    if (!level) return this.learn(rms, supply);

    const percent = (100 * rms) / Math.max(level, Math.min(rms, ceiling));
    const outside = this.isOutside(percent, supply.eventOpen);
    this.outsideMs = outside ? this.outsideMs + supply.stepMs : 0;
    const next = outside ? this.levelAfterEvent(rms, percent, supply) : this.levelReturnedTo(rms);
    if (next !== undefined) this.moveTo(next);
    else if (!outside) this.slide(rms, supply);
    const isSurge = percent > 100 * SWITCH_ON_RATIO;
    if (isSurge && this.change) this.change = 'switched-on';
    this.surging = isSurge && !this.change && this.outsideMs < DOUBTFUL_EVENT_MS;
    return next === undefined ? percent : next ? (100 * rms) / next : NaN;
  }

  private isOutside(percent: number, eventOpen: boolean): boolean {
    const { dip, swell, hysteresis } = this.thresholds;
    const margin = eventOpen ? hysteresis : 0;
    return percent < dip + margin || percent > swell - margin;
  }

  private learn(rms: number, { periodic, otherRms, otherLevel }: SupplyState): number {
    this.lowestRms = Math.min(this.lowestRms, rms);
    if (!periodic || !this.plateau.ms || !(rms > DEAD_SHARE * Math.max(otherRms, otherLevel, this.ceiling))) return NaN;
    if (this.lowestRms < rms / 2) this.change = 'switched-on';
    this.level = (rms + this.plateau.rms) / 2;
    this.longTerm = this.level;
    return (100 * rms) / this.level;
  }

  /** The level that ends the present event, if it is time for one. 0 gives up a dead phase. */
  private levelAfterEvent(
    rms: number,
    percent: number,
    { periodic, otherRms, otherLevel, balance }: SupplyState,
  ): number | undefined {
    const { level, plateau, ageMs } = this;
    const dead = rms < DEAD_SHARE * level;
    if (this.outsideMs > this.patienceMs && (dead ? otherRms > DEAD_SHARE * otherLevel : plateau.ms > 0))
      return dead ? 0 : rms;
    if (percent > 100 * SWITCH_ON_RATIO && periodic && plateau.ms > SWITCH_ON_MS) return rms;
    if (plateau.ms <= DOUBTFUL_EVENT_MS) return undefined;
    // The hum of a line that is switched off again is an interruption, and no return.
    if (dead && ageMs >= YOUNG_MS) return undefined;
    const known = [{ level: this.longTerm, ageMs }, ...this.earlier].find(
      (known) =>
        isSame(rms, known.level) &&
        this.isOutside((100 * known.level) / level, true) &&
        (known.ageMs >= YOUNG_MS || known.ageMs + plateau.ms > ageMs),
    );
    const isUnlikely = percent > MAX_LIKELY_SWELL_PERCENT && balance !== 'lost';
    const outlasts = plateau.ms > ageMs * OUTLASTING[percent < 100 ? 'dip' : isUnlikely ? 'unlikelySwell' : 'swell'];
    return known?.level ?? (!dead && (outlasts || (balance === 'restored' && ageMs < PROVEN_MS)) ? rms : undefined);
  }

  /** The earlier level that the voltage has come back to without an event, if there is one. */
  private levelReturnedTo(rms: number): number | undefined {
    const { level, ceiling, plateau } = this;
    if (plateau.ms <= SWITCH_ON_MS) return undefined;
    if (ceiling && rms > (1 - SAME_SHARE) * ceiling) return ceiling;
    if (this.ageMs >= PROVEN_MS || isSame(rms, level)) return undefined;
    return this.earlier.find((earlier) => isSame(rms, earlier.level))?.level;
  }

  private moveTo(level: number): void {
    const { earlier, ageMs } = this;
    const wasReal = ageMs > PROVEN_MS || (ageMs >= YOUNG_MS && this.outsideMs > PROVEN_MS);
    const ceiling = Math.max(this.ceiling, wasReal || this.outsideMs > this.patienceMs ? this.level : 0);
    this.ceiling = level < (1 - SAME_SHARE) * ceiling ? ceiling : 0;
    // A return forgets the levels in between, since they were disturbances.
    const index = earlier.findIndex((known) => isSame(level, known.level));
    this.ageMs = this.plateau.ms + (index < 0 ? 0 : earlier.splice(index)[0].ageMs);
    // The first level stays, since it is the likeliest to come back.
    if (index < 0 && earlier.push({ level: this.level, ageMs }) > MAX_EARLIER_LEVELS) earlier.splice(1, 1);
    this.level = this.longTerm = level;
    this.lowestRms = Infinity;
    this.outsideMs = 0;
    this.change = 'moved';
  }

  private slide(rms: number, { stepMs, eventOpen }: SupplyState): void {
    if (this.ageMs < PROVEN_MS && this.ageMs + stepMs >= PROVEN_MS)
      this.earlier = this.earlier.filter(({ ageMs }) => ageMs >= YOUNG_MS);
    this.ageMs += stepMs;
    if (eventOpen) return;
    this.level += (stepMs / SLIDING_MS) * (rms - this.level);
    this.longTerm += (stepMs / LONG_TERM_MS) * (this.level - this.longTerm);
    if (this.ceiling) this.ceiling += (stepMs / LONG_TERM_MS) * (this.level - this.ceiling);
  }
}
