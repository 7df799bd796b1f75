import { parseUnit } from '../../circuit/units';
import { groupBy } from '../../core/groups';
import { sum } from '../../dsp/tools/numbers';
import { addEnergy } from '../metrics/energy';
import type { Aggregate, ChannelAggregate, Measured, OrderRanges, Ranges } from './aggregate';
import { Average, type ValueRange } from './average';
import { ORDER, QUANTITIES } from './table';

/** The one routine that joins windows into longer ones. */

/** A part, with the milliseconds that it counts for: in what holds when it is flagged, and in the rest. */
interface Weighted<Part> {
  readonly part: Part;
  readonly allMs: number;
  readonly cleanMs: number;
}

function weightOf({ part, allMs, cleanMs }: Weighted<Measured>, { holdsWhenFlagged, relative }: typeof ORDER): number {
  const fundamental = relative ? part.values.fundamental?.[1] : undefined;
  return (holdsWhenFlagged ? allMs : cleanMs) * (fundamental ?? 1) ** 2;
}

function joinRanges(parts: readonly Weighted<Measured>[]): Ranges {
  const ranges: Record<string, ValueRange> = {};
  const names = new Set<string>();
  for (const { part } of parts) for (const name in part.values) names.add(name);
  for (const quantity of QUANTITIES) {
    if (!names.has(quantity.name)) continue;
    const average = new Average(quantity.averaging);
    for (const weighted of parts) {
      const range = weighted.part.values[quantity.name];
      if (range) average.add(range[1], weightOf(weighted, quantity), range[0], range[2]);
    }
    const { range } = average;
    if (range) ranges[quantity.name] = range;
  }
  return ranges;
}

function joinSpectra(parts: readonly Weighted<ChannelAggregate>[], kind: 'harmonics' | 'interharmonics'): OrderRanges {
  const averages: Average[] = [];
  for (const weighted of parts) {
    const { minimum, mean, maximum } = weighted.part[kind];
    const weight = weightOf(weighted, ORDER);
    for (let i = 0; i < mean.length; i++)
      (averages[i] ??= new Average(ORDER.averaging)).add(mean[i], weight, minimum[i], maximum[i]);
  }
  const ranges = averages.map(({ range }) => range);
  const [minimum, mean, maximum] = [0, 1, 2].map((k) => ranges.map((range) => range?.[k] ?? NaN));
  return { minimum, mean, maximum };
}

/** Volts join with kilovolts, but not with counts or amperes. */
const areJoinable = (unit: string, other: string): boolean =>
  (parseUnit(unit)?.quantity ?? unit) === (parseUnit(other)?.quantity ?? other);

/** Where a channel has changed its kind, the newer values stand. */
function joinChannel(all: readonly Weighted<ChannelAggregate>[]): ChannelAggregate {
  const newest = all[all.length - 1].part;
  const parts = all.slice(all.findLastIndex(({ part }) => !areJoinable(part.unit, newest.unit)) + 1);
  return {
    ...newest,
    values: joinRanges(parts),
    harmonics: joinSpectra(parts, 'harmonics'),
    interharmonics: joinSpectra(parts, 'interharmonics'),
  };
}

/**
 * One aggregate for all of `aggregates`, which come oldest first and must not be none. Flagged time counts only in what
 * holds in a flagged window, unless there is nothing else.
 */
export function joinAggregates(startMs: number, aggregates: readonly Aggregate[]): Aggregate {
  const measuredMs = sum(aggregates.map((part) => part.measuredMs));
  const flaggedMs = sum(aggregates.map((part) => part.flaggedMs));
  const parts = aggregates.map((part) => ({
    part,
    allMs: part.measuredMs,
    cleanMs: part.measuredMs - (flaggedMs < measuredMs ? part.flaggedMs : 0),
  }));
  const channels = parts.flatMap(({ part, allMs, cleanMs }) =>
    part.channels.map((channel) => ({ part: channel, allMs, cleanMs })),
  );
  const { unit, installation } = aggregates[aggregates.length - 1];
  return {
    startMs,
    untilMs: aggregates.reduce((latest, { untilMs }) => Math.max(latest, untilMs), -Infinity),
    measuredMs,
    flaggedMs,
    flags: [...new Set(aggregates.flatMap(({ flags }) => flags))],
    installation,
    unit,
    values: joinRanges(parts),
    energy: aggregates.map(({ energy }) => energy).reduce(addEnergy),
    channels: Array.from(groupBy(channels, ({ part }) => part.name).values(), joinChannel),
  };
}
