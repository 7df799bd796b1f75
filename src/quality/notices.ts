/** Matches the notices of a stream's events, which have no duration yet, with the events that have ended. */
import { groupBy } from '../core/groups';
import type { VoltageEvent } from './event';

type Start = Pick<VoltageEvent, 'time' | 'type' | 'order'>;

/** The notice of an event and the event itself have the same time, to within this. */
export const SAME_MS = 0.5;

export const isSameEvent = (a: Start, b: Start): boolean =>
  a.type === b.type && a.order === b.order && Math.abs(a.time - b.time) <= SAME_MS;

/** The starts whose notices an event replaces: its own, and that of the dip around an interruption. */
export function startsOf({ time, type, order, duration, dip }: VoltageEvent): Start[] {
  if (duration === null) return [];
  return [{ time, type, order }, ...(dip ? [{ time: dip.time, type: 'dip' as const }] : [])];
}

/** Gives a test for whether an event is a notice whose end is among `events`. */
export function endedAmong(events: readonly VoltageEvent[]): (event: VoltageEvent) => boolean {
  const starts = groupBy(events.flatMap(startsOf), ({ time }) => Math.round(time));
  return (event) =>
    event.duration === null &&
    [Math.floor, Math.ceil].some((round) => starts.get(round(event.time))?.some((start) => isSameEvent(start, event)));
}

/** Each event once, oldest first. Of copies, the first counts. An interruption that is going on hides the dip that began it. */
export function distinctEvents<Event extends VoltageEvent>(events: readonly Event[]): Event[] {
  const hasEnded = endedAmong(events);
  const copies = groupBy(
    events.filter((event) => !hasEnded(event)),
    ({ type, order, time }) => `${type} ${order} ${Math.round(time)}`,
  );
  const all = Array.from(copies.values(), ([first]) => first).sort((a, b) => a.time - b.time);
  const falls = all.filter(({ type }) => type === 'dip' || type === 'interruption');
  const isNotice = (i: number, type: Event['type']): boolean =>
    falls.at(i)?.type === type && falls[i].duration === null;
  const beginnings = new Set(falls.filter((_, i) => isNotice(i, 'dip') && isNotice(i + 1, 'interruption')));
  return all.filter((event) => !beginnings.has(event));
}
