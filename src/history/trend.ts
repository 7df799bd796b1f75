/** One quantity, or one channel's spectrum, over time. */
import { listOf, quote } from '../core/text';
import { significant } from '../dsp/tools/numbers';
import { ENERGY_REGISTERS } from '../quality/metrics/energy';
import { type Aggregate, type ChannelAggregate, FIRST_ORDER, shownScaleOf } from '../quality/quantities/aggregate';
import { Average, type ValueRange } from '../quality/quantities/average';
import { joinAggregates } from '../quality/quantities/join';
import {
  CHANNEL_QUANTITIES,
  FLICKER_QUANTITIES,
  POWER_QUANTITIES,
  QUANTITIES,
  type Quantity,
  findQuantity,
  isStored,
  parseOrderName,
  quantityNames,
} from '../quality/quantities/table';
import { SLOT_MS } from '../time/slot-clock';
import { MINUTE_MS, startOfStep } from '../time/timestamps';
import type { Query } from './query';
import { byStep, isCoveredBy } from './store/changes';
import { type Slot, WITHOUT_CHANNELS, type Wanted } from './store/slots';
import type { StreamSnapshot } from './store/snapshot';

export interface TrendPoint {
  time: number;
  duration: number;
  minimum: number;
  mean: number;
  maximum: number;
  flagged: boolean;
}

/** One stored value, in SI units. */
interface Sample extends Pick<TrendPoint, 'time' | 'duration' | 'flagged'> {
  readonly range: ValueRange;
  readonly weight: number;
  readonly unit: string;
}

/** The time that a point covers: whole steps, so that no slot is split. */
function bucketMsOf({ fromMs, toMs, points }: Query): number {
  const wantedMs = (toMs - fromMs) / points;
  const stepMs = wantedMs < SLOT_MS ? MINUTE_MS : SLOT_MS;
  return stepMs * Math.ceil(wantedMs / stepMs - 1e-9);
}

/** The period's slots. Where the query is fine enough, a slot gives way to its minutes if they hold all of it. */
function* slotsFor(stream: StreamSnapshot, query: Query, wanted: Wanted): Generator<Slot> {
  const { fromMs, toMs } = query;
  const firstMs = startOfStep(fromMs, SLOT_MS);
  const fine = bucketMsOf(query) < SLOT_MS ? [...stream.slots(firstMs, toMs + SLOT_MS, wanted, 'minutes')] : [];
  const bySlot = byStep(fine, SLOT_MS, ({ startMs }) => startMs);
  for (const slot of stream.slots(firstMs, toMs, wanted)) {
    const minutes = bySlot.get(slot.startMs) ?? [];
    if (!isCoveredBy(slot, minutes)) yield slot;
    else yield* minutes.filter(({ startMs }) => startMs > fromMs - MINUTE_MS && startMs < toMs);
  }
}

/** Runs of items that share a point. */
function* buckets<Item>(items: Iterable<Item>, query: Query, timeOf: (item: Item) => number): Generator<Item[]> {
  const bucketMs = bucketMsOf(query);
  const run: Item[] = [];
  let current = NaN;
  for (const item of items) {
    const bucket = Math.floor(Math.max(0, timeOf(item) - query.fromMs) / bucketMs);
    if (bucket !== current && run.length) yield run.splice(0);
    run.push(item);
    current = bucket;
  }
  if (run.length) yield run;
}

/** The channel that a query means: the named one, or else the first. Throws if the period has only others. */
function channelOf(stream: StreamSnapshot, { channel, fromMs, toMs }: Query): string {
  const [first] = stream.slots(fromMs - SLOT_MS + 1, toMs, { spectra: [] });
  const names = (first as Slot | undefined)?.channels.map(({ name }) => name) ?? [];
  if (channel === undefined) return names.at(0) ?? '';
  if (!names.length || names.includes(channel)) return channel;
  for (const { channels } of stream.slots(fromMs, toMs, { channel, spectra: [] })) if (channels.length) return channel;
  throw new Error(`The stream has no channel ${quote(channel)} in this period. It has ${listOf(names)}.`);
}

/** A channel with no THD has only noise for a fundamental, so its percentages mean nothing. */
const liveChannelOf = ({ channels }: Aggregate): ChannelAggregate | undefined =>
  channels.find(({ values }) => values.thd);

const isAmong = (quantities: readonly Quantity[], name: string): boolean =>
  quantities.some((quantity) => quantity.name === name);

/** What to read for a quantity, and where it lies in a slot. */
function locate(
  stream: StreamSnapshot,
  query: Query,
): { wanted: Wanted; rangeOf: (slot: Slot) => ValueRange | undefined } {
  const { quantity, channel } = query;
  const named = parseOrderName(quantity);
  if (named) {
    const part = named.kind === 'ih' ? 'interharmonics' : 'harmonics';
    const i = named.order - (named.kind === 'ih' ? 0 : FIRST_ORDER);
    const rangeOf = (slot: Slot): ValueRange | undefined => {
      const spectrum = liveChannelOf(slot)?.[part];
      return spectrum && [spectrum.minimum[i], spectrum.mean[i], spectrum.maximum[i]];
    };
    return { wanted: { channel: channelOf(stream, query), spectra: [part] }, rangeOf };
  }
  const register = ENERGY_REGISTERS.find((name) => name === quantity);
  if (register) return { wanted: WITHOUT_CHANNELS, rangeOf: ({ energy }) => energy && [NaN, energy[register], NaN] };
  if (isAmong(CHANNEL_QUANTITIES, quantity) || (isAmong(POWER_QUANTITIES, quantity) && channel !== undefined))
    return {
      wanted: { channel: channelOf(stream, query), spectra: [] },
      rangeOf: ({ channels }) => channels.at(0)?.values[quantity],
    };
  return { wanted: WITHOUT_CHANNELS, rangeOf: ({ values }) => values[quantity] };
}

function samplesOf(stream: StreamSnapshot, query: Query): Sample[] {
  const flicker = FLICKER_QUANTITIES.find(({ name }) => name === query.quantity);
  if (flicker) {
    const rows = stream.flicker(query.fromMs, query.toMs);
    const channel = query.channel ?? rows.at(0)?.channel;
    return rows
      .filter((row) => row.channel === channel)
      .map((row) => {
        const value = flicker.read(row) ?? NaN;
        return {
          time: row.startMs,
          duration: row.durationMs,
          flagged: row.flagged > 0,
          range: [value, value, value],
          weight: row.durationMs,
          unit: '',
        };
      });
  }
  const { wanted, rangeOf } = locate(stream, query);
  return Array.from(slotsFor(stream, query, wanted), (slot) => ({
    time: slot.startMs,
    duration: slot.stepMs,
    flagged: slot.flaggedMs > 0,
    range: rangeOf(slot) ?? [NaN, NaN, NaN],
    weight: slot.measuredMs,
    unit: (slot.channels.at(0) ?? slot).unit,
  }));
}

/** In the meter's newest unit. Times with no data give no points. Throws for an unknown quantity or channel. */
export function trendOf(stream: StreamSnapshot, query: Query): TrendPoint[] {
  const quantity = findQuantity(query.quantity);
  if (!quantity?.storedDigits || /^(h|sg)[01]$|\./.test(quantity.name))
    throw new Error(
      `${quote(query.quantity)} is not a quantity. Use ${quantityNames(QUANTITIES.filter(isStored)).join(', ')}, or an order as in h5 or ih5.`,
    );
  const samples = samplesOf(stream, query).filter(({ range, weight }) => Number.isFinite(range[1]) && weight > 0);
  const scale = shownScaleOf(quantity.name, samples.at(-1)?.unit ?? '');
  return Array.from(
    buckets(samples, query, ({ time }) => time),
    (run) => {
      const average = new Average(quantity.averaging);
      for (const { range, weight } of run) average.add(range[1], weight, range[0], range[2]);
      const [minimum, mean, maximum] = (average.range ?? []).map((value) => significant(value / scale, 6));
      const [{ time }, last] = [run[0], run[run.length - 1]];
      return {
        time,
        duration: last.time + last.duration - time,
        minimum,
        mean,
        maximum,
        flagged: run.some(({ flagged }) => flagged),
      };
    },
  );
}

export interface SpectrumPoint {
  time: number;
  duration: number;
  /** The mean subgroups from order 2, in % of the fundamental. */
  harmonics: (number | null)[];
}

export function spectraOf(stream: StreamSnapshot, query: Query): SpectrumPoint[] {
  const slots = slotsFor(stream, query, { channel: channelOf(stream, query), spectra: ['harmonics'] });
  return Array.from(
    buckets(slots, query, ({ startMs }) => startMs),
    (run) => {
      const [{ startMs }, last] = [run[0], run[run.length - 1]];
      const levels = liveChannelOf(joinAggregates(startMs, run))?.harmonics.mean ?? [];
      return {
        time: startMs,
        duration: last.startMs + last.stepMs - startMs,
        harmonics: Array.from(levels, (level) => (Number.isNaN(level) ? null : significant(level, 3))),
      };
    },
  );
}
