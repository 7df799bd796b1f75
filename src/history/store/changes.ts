/** Works out the rows that new entries add to a stream or replace in it. It only reads. */
import { groupBy } from '../../core/groups';
import { clamp, sum } from '../../dsp/tools/numbers';
import type { Aggregate } from '../../quality/quantities/aggregate';
import { joinAggregates } from '../../quality/quantities/join';
import { type FrequencyValue, withFrequencies } from '../../quality/quantities/short-values';
import { SLOT_MS } from '../../time/slot-clock';
import { DAY_MS, MINUTE_MS, startOfStep } from '../../time/timestamps';
import type { Entry, WindowEntry } from '../entry';
import { type Slot, type Slots, type Wanted, WITHOUT_CHANNELS } from './slots';
import type { Changes, StoredStream } from './stream';

const middleOf = ({ aggregate }: WindowEntry): number => (aggregate.startMs + aggregate.untilMs) / 2;
const fitsMinute = ({ aggregate }: WindowEntry): boolean => aggregate.measuredMs <= 1.01 * MINUTE_MS;

/** The items by the start of the step that they lie in. */
export const byStep = <Item>(
  items: readonly Item[],
  stepMs: number,
  timeOf: (item: Item) => number,
): Map<number, Item[]> => groupBy(items, (item) => startOfStep(timeOf(item), stepMs));

/** Whether a slot's minutes hold all of it. They do not if it had long windows, or if the minutes have expired. */
export const isCoveredBy = (slot: Aggregate, minutes: readonly Aggregate[]): boolean =>
  sum(minutes.map(({ measuredMs }) => measuredMs)) >= slot.measuredMs - 1;

/** The stored row that `windows` extend. One that was dated ahead gives way to them, once its time has come. */
function standingRow(
  table: Slots,
  startMs: number,
  windows: readonly WindowEntry[],
  nowMs: number,
  wanted?: Wanted,
): Slot | undefined {
  const row = [...table.between(startMs, startMs + 1, wanted)].at(0);
  const isAheadOf = (timeMs: number): boolean => startMs > timeMs + SLOT_MS;
  const isOverlapped = row && windows.some((window) => middleOf(window) < row.untilMs);
  return isOverlapped && isAheadOf(row.writtenMs) && !isAheadOf(nowMs) ? undefined : row;
}

/** Those of one slot's windows whose time is not yet recorded. The minutes tell that more finely than the slot. */
function newWindows(stream: StoredStream, startMs: number, windows: WindowEntry[], nowMs: number): WindowEntry[] {
  const slot = standingRow(stream.slots, startMs, windows, nowMs, WITHOUT_CHANNELS);
  const minutes = [...stream.minutes.between(startMs, startMs + SLOT_MS, WITHOUT_CHANNELS)];
  const hasMinutes = slot !== undefined && isCoveredBy(slot, minutes);
  const fresh: WindowEntry[] = [];
  for (const window of windows.sort((a, b) => a.aggregate.untilMs - b.aggregate.untilMs)) {
    const middleMs = middleOf(window);
    const minute = minutes.find((row) => row.startMs === startOfStep(middleMs, MINUTE_MS));
    const storedUntilMs = Math.min(
      slot?.untilMs ?? -Infinity,
      hasMinutes && fitsMinute(window) ? (minute?.untilMs ?? -Infinity) : Infinity,
    );
    if (middleMs >= Math.max(storedUntilMs, fresh.at(-1)?.aggregate.untilMs ?? -Infinity)) fresh.push(window);
  }
  return fresh;
}

/** Nothing if a window is too long to tell. */
function firstHalfWhOf(startMs: number, row: Slot | undefined, added: readonly WindowEntry[]): number | undefined {
  const before = row?.energy ? row.firstHalfWh : 0;
  if (before === undefined || !added.every(fitsMinute)) return undefined;
  const shareOf = ({ startMs: fromMs, untilMs }: Aggregate): number =>
    clamp((startMs + SLOT_MS / 2 - fromMs) / (untilMs - fromMs) || 0, 0, 1);
  return before + sum(added.map(({ aggregate }) => shareOf(aggregate) * (aggregate.energy?.imported ?? 0)));
}

function extendedRows(
  table: Slots,
  windows: readonly WindowEntry[],
  frequencies: readonly FrequencyValue[],
  nowMs: number,
): Slot[] {
  const { stepMs } = table.step;
  const windowsByRow = byStep(windows, stepMs, middleOf);
  const frequenciesByRow = byStep(frequencies, stepMs, ({ timeMs }) => timeMs);
  return [...new Set([...windowsByRow.keys(), ...frequenciesByRow.keys()])].flatMap((startMs) => {
    const added = windowsByRow.get(startMs) ?? [];
    const row = standingRow(table, startMs, added, nowMs);
    const aggregates = [...(row ? [row] : []), ...added.map(({ aggregate }) => aggregate)];
    if (!aggregates.length) return [];
    const frequencies = withFrequencies(row?.frequencies, frequenciesByRow.get(startMs) ?? []);
    const firstHalfWh = stepMs === SLOT_MS ? firstHalfWhOf(startMs, row, added) : undefined;
    return { ...joinAggregates(startMs, aggregates), stepMs, writtenMs: nowMs, frequencies, firstHalfWh };
  });
}

/** `repeats` are the windows that are left out, because their time is already recorded. */
export function changesOf(
  stream: StoredStream,
  entries: readonly Entry[],
  nowMs: number,
): Changes & { readonly repeats: Entry[] } {
  const windows = entries.filter((entry) => entry.kind === 'window');
  const fresh = [...byStep(windows, SLOT_MS, middleOf)].flatMap(([startMs, inSlot]) =>
    newWindows(stream, startMs, inSlot, nowMs),
  );
  const isFresh = new Set(fresh);
  const shortValues = fresh.flatMap((window) => window.shortValues);
  const frequencies = shortValues.filter((value) => value.kind === 'frequency');
  const levels = shortValues.filter((value) => value.kind === 'very-short');
  return {
    slots: extendedRows(stream.slots, fresh, frequencies, nowMs),
    minutes: extendedRows(stream.minutes, fresh.filter(fitsMinute), [], nowMs),
    days: [...byStep(levels, DAY_MS, ({ timeMs }) => timeMs)].flatMap(([startMs, ofDay]) =>
      stream.days.extendedBy(startMs, ofDay),
    ),
    others: entries.filter((entry) => entry.kind !== 'window'),
    repeats: windows.filter((window) => !isFresh.has(window)),
  };
}
