import { groupBy } from '../core/groups';
import { significant, sum } from '../dsp/tools/numbers';
import { meanOf } from '../quality/quantities/aggregate';
import { Dates } from '../report/dates';
import { SLOT_MS } from '../time/slot-clock';
import { HOUR_MS, MINUTE_MS, startOfStep } from '../time/timestamps';
import { type Query, wholeSlotsOf } from './query';
import { byStep } from './store/changes';
import { type Slot, WITHOUT_CHANNELS } from './store/slots';
import { StreamSnapshot } from './store/snapshot';

/** The energy of a period, day by day, and its highest demand. */

const QUARTER_MS = 15 * MINUTE_MS;
/** A counter is coarse if it stood still while this share of the highest 10-minute energy was used. */
const COARSE_SHARE = 0.05;

interface Amounts {
  /** In Wh. */
  imported: number;
  exported: number;
  /** The milliseconds in which power was measured. */
  measuredTime: number;
}

export interface Usage extends Amounts {
  /** The period, widened to whole ten minutes. */
  from: number;
  to: number;
  /** The % of it that was measured. What is still to come does not count. */
  measured: number;
  /** The days of the query's time zone that have data. */
  days: (Amounts & { date: string })[];
  /**
   * The quarter of an hour by the clock with the most energy imported, as its mean power in W. It is `estimated` if it
   * rests on half of a 10-minute value, or on the power of a meter whose counter is coarse.
   */
  demand: { time: number; active: number; estimated: boolean } | null;
}

const amountsOf = (slots: readonly Slot[]): Amounts => ({
  imported: significant(sum(slots.map(({ energy }) => energy?.imported ?? 0)), 6),
  exported: significant(sum(slots.map(({ energy }) => energy?.exported ?? 0)), 6),
  measuredTime: Math.round(sum(slots.map(({ measuredMs }) => measuredMs))),
});

const whByPower = (slot: Slot): number => (Math.max(0, meanOf(slot, 'active')) * slot.measuredMs) / HOUR_MS;

/** A meter's counter may stand still for an hour, and then catch up. That is no peak. */
function hasCoarseCounter(slots: readonly Slot[]): boolean {
  const highestWh = slots.reduce((wh, { energy }) => Math.max(wh, energy?.imported ?? 0), 0);
  return slots.some((slot) => !slot.energy?.imported && whByPower(slot) > COARSE_SHARE * highestWh);
}

function demandOf(slots: readonly Slot[]): Usage['demand'] {
  const isCoarse = hasCoarseCounter(slots);
  const halves = slots.flatMap((slot) => {
    const { startMs } = slot;
    const [wh, firstHalfWh] = isCoarse ? [whByPower(slot) || 0] : [slot.energy?.imported ?? 0, slot.firstHalfWh];
    const first = firstHalfWh ?? wh / 2;
    const estimated =
      isCoarse || (firstHalfWh === undefined && startOfStep(startMs + SLOT_MS - 1, QUARTER_MS) > startMs);
    return [first, wh - first].map((part, i) => ({ timeMs: startMs + (i * SLOT_MS) / 2, wh: part, estimated }));
  });
  const quarters = Array.from(
    byStep(halves, QUARTER_MS, ({ timeMs }) => timeMs),
    ([time, parts]) => ({
      time,
      active: significant((sum(parts.map(({ wh }) => wh)) * HOUR_MS) / QUARTER_MS, 6),
      estimated: parts.some(({ estimated }) => estimated),
    }),
  );
  return quarters.reduce<Usage['demand']>((a, b) => (b.active > (a?.active ?? 0) ? b : a), null);
}

export function usageOf(stream: StreamSnapshot, query: Query): Usage {
  const [from, to] = wholeSlotsOf(query);
  const slots = [...stream.slots(from, to, WITHOUT_CHANNELS)].filter(({ energy }) => energy);
  const dates = new Dates(query.timeZone);
  const total = amountsOf(slots);
  const passedMs = Math.max(Math.min(to, Date.now()), slots.at(-1)?.untilMs ?? from) - from;
  return {
    from,
    to,
    ...total,
    measured: Math.min(100, (100 * total.measuredTime) / passedMs || 0),
    days: Array.from(
      // In a zone such as Nepal's, midnight falls inside a slot.
      groupBy(slots, ({ startMs }) => dates.day(Math.max(startMs, query.fromMs))),
      ([date, ofDay]) => ({ date, ...amountsOf(ofDay) }),
    ),
    demand: demandOf(slots),
  };
}
