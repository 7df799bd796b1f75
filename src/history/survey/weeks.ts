import { groupBy } from '../../core/groups';
import { clamp, sum } from '../../dsp/tools/numbers';
import { type Criterion, bySeverity, worstStatus } from '../../quality/standards/judge';
import { Period } from '../../quality/standards/period';
import type { Survey } from '../../quality/standards/survey';
import { DAY_MS, HOUR_MS, WEEK_MS } from '../../time/timestamps';
import type { StreamSnapshot } from '../store/snapshot';

/** The standards judge each week by itself. */

/** A rest of up to this long, as from a change to winter time, joins the last week. */
const MAX_REST_MS = 2 * HOUR_MS;
/** In a period of more weeks, those with no data are not listed. */
const MAX_LISTED_WEEKS = 60;

export interface JudgedWeek extends Survey {
  readonly from: number;
  readonly to: number;
  /** The % of it that has data. */
  readonly measured: number;
  /** The supply was off for so long that it cannot be met. */
  readonly hasLongOutage: boolean;
}

export const weekCountOf = (fromMs: number, toMs: number): number =>
  Math.max(1, Math.ceil((toMs - fromMs - MAX_REST_MS) / WEEK_MS));

/** The weeks, from the period's start. The last one ends with the period, so it may overlap the one before. */
export function* weeksOf(stream: StreamSnapshot, fromMs: number, toMs: number, withDays: boolean): Generator<Period> {
  const count = weekCountOf(fromMs, toMs);
  const { firstMs = fromMs, lastMs = fromMs } = stream.extent ?? {};
  const indexAt = (timeMs: number): number => clamp(Math.floor((timeMs - fromMs) / WEEK_MS), 0, count - 1);
  const [first, last] = count > MAX_LISTED_WEEKS ? [indexAt(firstMs), indexAt(lastMs)] : [0, count - 1];
  for (let i = first; i <= last; i++) {
    const startMs = Math.max(fromMs, Math.min(fromMs + i * WEEK_MS, toMs - WEEK_MS));
    const endMs = i === count - 1 ? toMs : startMs + WEEK_MS;
    const slots = [...stream.slots(startMs, endMs, { spectra: ['harmonics', 'interharmonics'] })];
    if (!slots.length && count > MAX_LISTED_WEEKS && i < last) continue;
    const days =
      withDays || slots.at(-1)?.installation?.signallingFrequency ? stream.days(startMs - DAY_MS, endMs) : [];
    yield new Period({ fromMs: startMs, toMs: endMs, slots, flicker: stream.flicker(startMs, endMs), days });
  }
}

/** Each criterion as it was in its worst week. It is not met over `count` weeks unless each of them has it. */
export function worstOfWeeks(weeks: readonly JudgedWeek[], count: number): Criterion[] {
  const keyOf = ({ quantity, channel, values, required }: Criterion): string =>
    JSON.stringify([quantity, channel, values, required]);
  const fullestFirst = weeks.toSorted((a, b) => b.criteria.length - a.criteria.length);
  return Array.from(
    groupBy(
      fullestFirst.flatMap(({ criteria }) => criteria),
      keyOf,
    ).values(),
    (ofWeeks) => {
      const worst = ofWeeks.toSorted(bySeverity).find(({ value }) => value !== null) ?? ofWeeks[0];
      const status = worstStatus(ofWeeks.length < count ? [...ofWeeks, { status: 'incomplete' }] : ofWeeks);
      return { ...worst, status, coverage: sum(ofWeeks.map(({ coverage }) => coverage)) / count };
    },
  );
}
