/** One quantity, or one channel's spectrum, over time. */
import { listOf, quote } from '../core/text';
import { significant } from '../dsp/numbers';
import { ENERGY_REGISTERS } from '../quality/metrics/energy';
import { SLOT_MS } from '../time/slot-clock';
import { MINUTE_MS } from '../time/timestamps';
import {
  CHANNEL_QUANTITIES,
  FIRST_ORDER,
  type Rule,
  SPECTRUM_RULE,
  STREAM_QUANTITIES,
  THD,
  indexOf,
} from './quantities';
import type { Query } from './query';
import type { ChannelSpan, Range, Span } from './span';
import { joinSpans } from './span-totals';
import { byStep, isCoveredBy } from './store/changes';
import { type Slot, WITHOUT_CHANNELS, type Wanted } from './store/slots';
import type { StreamSnapshot } from './store/snapshot';

const FLICKER_QUANTITIES = ['pst', 'plt', 'pinstMax'] as const;

export interface TrendPoint {
  time: number;
  duration: number;
  minimum: number;
  mean: number;
  maximum: number;
  flagged: boolean;
}

interface Sample extends TrendPoint {
  readonly weight: number;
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
  const firstMs = SLOT_MS * Math.floor(fromMs / SLOT_MS);
  const fine = bucketMsOf(query) < SLOT_MS ? [...stream.slots(firstMs, toMs + SLOT_MS, wanted, 'minutes')] : [];
  const bySlot = byStep(fine, SLOT_MS, ({ startMs }) => startMs);
  for (const slot of stream.slots(firstMs, toMs, wanted)) {
    const own = bySlot.get(slot.startMs) ?? [];
    if (!isCoveredBy(slot, own)) yield slot;
    else yield* own.filter(({ startMs }) => startMs > fromMs - MINUTE_MS && startMs < toMs);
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
const liveChannelOf = ({ channels }: Span): ChannelSpan | undefined =>
  channels.find(({ values }) => !Number.isNaN(values.mean[THD]));

/** Where a quantity lies in a slot. */
function locate(
  stream: StreamSnapshot,
  query: Query,
): { wanted: Wanted; rule: Rule; rangeOf: (slot: Slot) => Range | undefined; index: number } {
  const { quantity, channel } = query;
  const [, kind, digits] = /^(h|sg|ih)(\d+)$/.exec(quantity) ?? [];
  if (kind === 'ih' || Number(digits) >= FIRST_ORDER) {
    const part = kind === 'ih' ? 'interharmonics' : 'harmonics';
    const wanted = { channel: channelOf(stream, query), spectra: [part] } as const;
    return {
      wanted,
      rule: SPECTRUM_RULE,
      rangeOf: (slot) => liveChannelOf(slot)?.[part],
      index: Number(digits) - (kind === 'ih' ? 0 : FIRST_ORDER),
    };
  }
  const [ofStream, ofChannel] = [indexOf(STREAM_QUANTITIES, quantity), indexOf(CHANNEL_QUANTITIES, quantity)];
  if (ofStream >= 0 && (ofChannel < 0 || channel === undefined))
    return {
      wanted: WITHOUT_CHANNELS,
      rule: STREAM_QUANTITIES[ofStream],
      rangeOf: ({ values }) => values,
      index: ofStream,
    };
  if (ofChannel >= 0)
    return {
      wanted: { channel: channelOf(stream, query), spectra: [] },
      rule: CHANNEL_QUANTITIES[ofChannel],
      rangeOf: ({ channels }) => channels.at(0)?.values,
      index: ofChannel,
    };
  const names = new Set([
    ...[...CHANNEL_QUANTITIES, ...STREAM_QUANTITIES].map(({ name }) => name),
    ...ENERGY_REGISTERS,
    ...FLICKER_QUANTITIES,
  ]);
  throw new Error(`${quote(quantity)} is not a quantity. Use ${[...names].join(', ')}, or an order as in h5 or ih5.`);
}

const single = (time: number, duration: number, value: number, flagged: boolean): Sample => ({
  time,
  duration,
  minimum: value,
  mean: value,
  maximum: value,
  flagged,
  weight: duration,
});

/** The samples of a quantity, and the power in which they are averaged. 0 sums them. */
function samplesOf(stream: StreamSnapshot, query: Query): { samples: Sample[]; power: number } {
  const flicker = FLICKER_QUANTITIES.find((name) => name === query.quantity);
  if (flicker) {
    const rows = stream.flicker(query.fromMs, query.toMs);
    const channel = query.channel ?? rows.at(0)?.channel;
    return {
      samples: rows
        .filter((row) => row.channel === channel)
        .map((row) => single(row.startMs, row.durationMs, row[flicker] ?? NaN, row.flagged > 0)),
      power: 3,
    };
  }
  const register = ENERGY_REGISTERS.findIndex((name) => name === query.quantity);
  if (register >= 0) {
    const slots = slotsFor(stream, query, WITHOUT_CHANNELS);
    return {
      samples: Array.from(slots, ({ startMs, stepMs, energy, flaggedMs }) =>
        single(startMs, stepMs, energy?.[register] ?? NaN, flaggedMs > 0),
      ),
      power: 0,
    };
  }
  const { wanted, rule, rangeOf, index } = locate(stream, query);
  const samples = Array.from(slotsFor(stream, query, wanted), (slot) => {
    const [minimum, mean, maximum] = (['minimum', 'mean', 'maximum'] as const).map(
      (part) => rangeOf(slot)?.[part][index] ?? NaN,
    );
    return {
      time: slot.startMs,
      duration: slot.stepMs,
      minimum,
      mean,
      maximum,
      flagged: slot.flaggedMs > 0,
      weight: slot.measuredMs,
    };
  });
  return { samples, power: rule.squared ? 2 : 1 };
}

/** Times with no data give no points. Throws for an unknown quantity or channel. */
export function trendOf(stream: StreamSnapshot, query: Query): TrendPoint[] {
  const { samples, power } = samplesOf(stream, query);
  return Array.from(
    buckets(
      samples.filter(({ mean }) => Number.isFinite(mean)),
      query,
      ({ time }) => time,
    ),
    (run) => {
      const total = (pick: (sample: Sample) => number): number => run.reduce((all, sample) => all + pick(sample), 0);
      const mean = power
        ? (total((own) => own.weight * own.mean ** power) / total(({ weight }) => weight)) ** (1 / power)
        : total((own) => own.mean);
      const [minimum, maximum] = power
        ? [
            run.reduce((low, own) => Math.min(low, own.minimum), Infinity),
            run.reduce((high, own) => Math.max(high, own.maximum), -Infinity),
          ]
        : [mean, mean];
      const [{ time }, last] = [run[0], run[run.length - 1]];
      return {
        time,
        duration: last.time + last.duration - time,
        minimum: significant(minimum, 6),
        mean: significant(mean, 6),
        maximum: significant(maximum, 6),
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
      const levels = liveChannelOf(joinSpans(startMs, run))?.harmonics.mean ?? [];
      return {
        time: startMs,
        duration: last.startMs + last.stepMs - startMs,
        harmonics: Array.from(levels, (level) => (Number.isNaN(level) ? null : significant(level, 3))),
      };
    },
  );
}
