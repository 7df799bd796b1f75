/** The events that the page lists. */
import type { VoltageEvent } from '../quality/event';

const isNotice = (event: VoltageEvent | undefined, type: VoltageEvent['type']): boolean =>
  event?.type === type && event.duration === null;

export const isSameEvent = (a: VoltageEvent, b: VoltageEvent): boolean =>
  a.type === b.type && Math.abs(a.time - b.time) < 1;

/**
 * The stored events, and those going on that are not stored yet, oldest first.
 * An interruption begins as a dip. The history keeps that dip's notice until the end, so it is left out here.
 */
export function listedEvents(stored: readonly VoltageEvent[], open: readonly VoltageEvent[]): VoltageEvent[] {
  const all = [...stored, ...open.filter((event) => !stored.some((other) => isSameEvent(other, event)))];
  const falls = all.filter(({ type }) => type === 'dip' || type === 'interruption');
  const beginnings = falls.filter((event, i) => isNotice(event, 'dip') && isNotice(falls[i + 1], 'interruption'));
  return all.filter((event) => !beginnings.includes(event));
}
