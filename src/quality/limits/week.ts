/** The last week's 10-minute values, as one verdict each, in a form that can be stored. */
import { scaleOf } from '../../circuit/units';
import { NUMBER, TEXT, VERSION_1, arrayOf, checker, objectOf } from '../../core/schema';
import { clamp } from '../../dsp/tools/numbers';
import { SLOT_MS, SlotClock } from '../../time/slot-clock';
import type { AnyMetrics } from '../metrics/metrics';
import { isDisturbed, isJudged, keeps } from '../standards/judge';
import { knownValue } from '../standards/levels';
import type { LimitTable } from '../standards/tables';
import type { LimitCheck } from './checks';

const WEEK_SLOTS = 7 * 24 * 6;
const [WITHIN, EXCEEDED, UNKNOWN] = ['.', 'x', '-'];

interface Row {
  channel: string | null;
  quantity: string;
  limit: number;
  /** One character per finished slot, the newest last. */
  verdicts: string;
  /**
   * Of the open slot: Σ value² · ms, the ms in that sum, and whether a value was only a lower bound.
   * For the voltage, the value in the sum is its level in % of nominal, since deviations either way cancel.
   */
  squares: number;
  ms: number;
  partial: boolean;
  /** For a % of the fundamental, this sum of fundamental² · ms takes the place of the ms in `squares`. */
  weight?: number;
}

interface Timeline {
  /** The open slot's number: its start time since the epoch, divided by ten minutes. */
  slot: number;
  /** An event has flagged the open slot. */
  disturbed?: true;
  rows: Row[];
}

/** Version 1 of the stored form. */
export interface WeekState extends Timeline {
  version: 1;
  /** The week before the latest long outage. If the dates return there, the outage was a wrong clock. */
  beforeOutage?: Timeline;
}

const TIMELINE = {
  slot: NUMBER,
  rows: arrayOf(
    objectOf(
      {
        channel: { type: ['string', 'null'] },
        quantity: TEXT,
        limit: NUMBER,
        verdicts: TEXT,
        squares: NUMBER,
        ms: NUMBER,
        partial: { type: 'boolean' },
      },
      { weight: NUMBER },
    ),
  ),
};

const checkState = checker(
  'The stored week',
  objectOf({ version: VERSION_1, ...TIMELINE }, { beforeOutage: objectOf(TIMELINE) }),
);

/**
 * A row's key. It includes the limit, so a changed limit starts a new row and the old one stays until its week has
 * passed.
 */
const keyOf = ({ channel, quantity, limit }: Pick<Row, 'channel' | 'quantity' | 'limit'>): string =>
  `${quantity} ${limit} ${channel}`;

function countOf(verdicts: string, verdict: string): number {
  return verdicts.split(verdict).length - 1;
}

const knownIn = (verdicts: string): number => verdicts.length - countOf(verdicts, UNKNOWN);

export class Week {
  private slot = -Infinity;
  private disturbed = false;
  private readonly clock = new SlotClock();
  private beforeOutage?: Timeline;
  private readonly rows = new Map<string, Row>();
  private readonly keys = new Map<string | null, Map<string, { limit: number; key: string }>>();
  private readonly tallies = new Map<string, { within: number; known: number }>();

  /** Throws if `stored` is not a state that this release can read. */
  constructor(stored?: unknown) {
    if (stored === undefined) return;
    checkState(stored);
    this.load(stored as WeekState);
    this.beforeOutage = (stored as WeekState).beforeOutage;
  }

  /** How many 10-minute values the shares rest on. */
  get valueCount(): number {
    return [...this.tallies.values()].reduce((most, { known }) => Math.max(most, known), 0);
  }

  get state(): WeekState | undefined {
    const { beforeOutage } = this;
    return Number.isFinite(this.slot)
      ? { version: 1, ...this.timeline, ...(beforeOutage && { beforeOutage }) }
      : undefined;
  }

  /** The % of 10-minute values within the limit. */
  shareOf(check: LimitCheck): number | null {
    const tally = this.tallies.get(this.keyFor(check));
    return tally?.known ? (100 * tally.within) / tally.known : null;
  }

  /** Adds a window that stands for `weightMs`. One of over ten minutes is ignored. */
  push(checks: readonly LimitCheck[], metrics: AnyMetrics, weightMs: number, basis: LimitTable['basis']): void {
    const { time: timeMs, duration: durationMs, flagged, flags = [], channels } = metrics;
    if (durationMs > SLOT_MS) return;
    const middleMs = timeMs + durationMs / 2;
    const dated = Math.floor(middleMs / SLOT_MS);
    const { beforeOutage } = this;
    if (
      beforeOutage &&
      dated < this.slot - 1 &&
      dated >= beforeOutage.slot &&
      dated - beforeOutage.slot < this.slot - dated
    )
      this.load(beforeOutage);
    const placed = this.clock.place(middleMs, flagged ? 0 : weightMs, this.slot);
    if (!placed) return;
    const { slot, afterOutage } = placed;
    if (
      afterOutage &&
      this.valueCount >= Math.max(0, ...(this.beforeOutage?.rows ?? []).map(({ verdicts }) => knownIn(verdicts)))
    )
      this.beforeOutage = this.timeline;
    this.advanceTo(slot);
    if (this.valueCount > WEEK_SLOTS / 2 && !afterOutage && slot - (this.beforeOutage?.slot ?? slot) > WEEK_SLOTS)
      this.beforeOutage = undefined;
    this.disturbed ||= isDisturbed(flags);
    for (const check of flagged ? [] : checks) {
      const { channel, quantity, limit, value, status, measured, nominal } = check;
      if (value === null) continue;
      const key = this.keyFor(check);
      const row = this.rows.get(key) ?? {
        channel,
        quantity,
        limit,
        verdicts: '',
        squares: 0,
        ms: 0,
        partial: false,
      };
      if (!row.ms) this.rows.set(key, row);
      const isRelative =
        channel !== null && (quantity === 'thd' || (check.order !== undefined && basis === 'fundamental'));
      const factor = isRelative ? ((channels[channel].fundamental ?? 0) * scaleOf(channels[channel].unit)) ** 2 : 1;
      // A stored slot of an earlier release has no weight.
      if (isRelative && row.weight === undefined)
        Object.assign(row, { weight: factor * row.ms, squares: factor * row.squares });
      if (row.weight !== undefined) row.weight += factor * weightMs;
      row.squares += (nominal ? (100 * (measured ?? 0)) / nominal : value) ** 2 * factor * weightMs;
      row.ms += weightMs;
      row.partial ||= status === 'not-measured';
    }
    if (timeMs + durationMs >= (dated + 1) * SLOT_MS) this.advanceTo(slot + 1);
  }

  /** Building and hashing the keys anew for every window would cost more than all the checks. */
  private keyFor(check: LimitCheck): string {
    const ofChannel = this.keys.get(check.channel) ?? new Map<string, { limit: number; key: string }>();
    const known = ofChannel.get(check.quantity);
    if (known?.limit === check.limit) return known.key;
    const key = keyOf(check);
    this.keys.set(check.channel, ofChannel.set(check.quantity, { limit: check.limit, key }));
    return key;
  }

  private get timeline(): Timeline {
    return {
      slot: this.slot,
      ...(this.disturbed && { disturbed: true }),
      rows: [...this.rows.values()].map((row) => ({ ...row })),
    };
  }

  private load({ slot, disturbed, rows }: Timeline): void {
    this.slot = slot;
    this.disturbed = disturbed === true;
    this.rows.clear();
    for (const row of rows) this.rows.set(keyOf(row), { ...row });
    this.beforeOutage = undefined;
    this.tally();
  }

  private advanceTo(slot: number): void {
    if (slot === this.slot) return;
    const skipped = UNKNOWN.repeat(clamp(slot - this.slot - 1, 0, WEEK_SLOTS));
    for (const [key, row] of this.rows) {
      const verdicts = (row.verdicts + this.verdictOf(row) + skipped).slice(-WEEK_SLOTS).replace(/^-+/, '');
      delete row.weight;
      if (verdicts) Object.assign(row, { verdicts, squares: 0, ms: 0, partial: false });
      else this.rows.delete(key);
    }
    this.slot = slot;
    this.disturbed = false;
    this.keys.clear();
    this.tally();
  }

  /** The verdict on a row's open slot. */
  private verdictOf({ quantity, squares, ms, weight = ms, limit, partial }: Row): string {
    const value = knownValue(
      { value: Math.sqrt(squares / weight) - (quantity === 'voltage' ? 100 : 0), isPartial: partial },
      limit,
    );
    if (!isJudged(this.disturbed, ms) || Number.isNaN(value)) return UNKNOWN;
    return keeps({ limit }, value) ? WITHIN : EXCEEDED;
  }

  private tally(): void {
    this.tallies.clear();
    for (const [key, { verdicts }] of this.rows) {
      this.tallies.set(key, { within: countOf(verdicts, WITHIN), known: knownIn(verdicts) });
    }
  }
}
