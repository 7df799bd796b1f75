/** Gives COMTRADE records their times, from the stated rates or else from the timestamps. */
import { significant } from '../../dsp/numbers';
import type { TimedWaveform } from '../../stream/messages';
import { Resampler } from '../../stream/resampler';
import type { ComtradeConfig, Segment } from './comtrade-config';
import { type Column, Rows } from './rows';
import type { ReadContext } from './source';

/** Recorders that follow the grid's frequency state many rates this close together. They are one stream. */
const SAME_STREAM_RATIO = 1.05;
/** With this few samples a cycle, a recorder stores magnitudes. */
const MAGNITUDE_SAMPLES_PER_CYCLE = 4;
const TIMESTAMP_WRAP = 2 ** 32;

export interface Timeline {
  add(number: number, timestamp: number, values: number[]): void;
  take(all: boolean): TimedWaveform[];
}

function groupSegments(segments: readonly Segment[]): Segment[][] {
  const groups: Segment[][] = [];
  for (const segment of segments) {
    const group = groups.at(-1);
    if (group && Math.abs(Math.log(segment.sampleRate / group[0].sampleRate)) < Math.log(SAME_STREAM_RATIO))
      group.push(segment);
    else groups.push([segment]);
  }
  return groups;
}

/** One stretch at nearly one rate. Only if its rates differ are the samples moved onto an even grid. */
class Stretch {
  readonly rows: Rows;
  private readonly resampler?: Resampler;

  constructor(group: readonly Segment[], columns: readonly Column[], context: ReadContext) {
    const even = group.every(({ sampleRate }) => sampleRate === group[0].sampleRate);
    const sampleRate = even ? group[0].sampleRate : significant(group[0].sampleRate, 3);
    const rows = (this.rows = new Rows(columns, sampleRate, context));
    if (!even) this.resampler = new Resampler(sampleRate, (timeMs, values) => rows.push(timeMs, values));
  }

  add(number: number, timeMs: number, values: number[]): void {
    if (this.rows.accepts(values, () => `Sample ${number}`)) return (this.resampler ?? this.rows).push(timeMs, values);
    this.resampler?.flush();
    this.rows.markGap();
  }

  take(all: boolean): TimedWaveform[] {
    if (all) this.resampler?.flush();
    return this.rows.take(all);
  }
}

export function timelineByRates(
  segments: readonly Segment[],
  columns: readonly Column[],
  context: ReadContext,
): Timeline {
  const groupOf = new Map(
    groupSegments(segments).flatMap((group) => group.map((segment) => [segment, group] as const)),
  );
  let index = 0;
  let anchor = { number: 1, timeMs: 0 };
  let stretch = new Stretch(groupOf.get(segments[0]) ?? [], columns, context);
  const finished: TimedWaveform[][] = [];
  const timeOf = (number: number): number =>
    anchor.timeMs + (1000 * (number - anchor.number)) / segments[index].sampleRate;
  return {
    add(number, _timestamp, values) {
      while (number > segments[index].lastSample && index + 1 < segments.length) {
        const last = Math.max(1, segments[index].lastSample);
        anchor = { number: last, timeMs: timeOf(last) };
        const [before, group] = [groupOf.get(segments[index]), groupOf.get(segments[++index]) ?? []];
        if (group === before) continue;
        finished.push(stretch.take(true));
        stretch = new Stretch(group, columns, context);
        stretch.rows.markGap();
      }
      stretch.add(number, timeOf(number), values);
    },
    take: (all) => [...finished.splice(0).flat(), ...stretch.take(all)],
  };
}

export function timelineByTimestamps(unitMs: number, columns: readonly Column[], context: ReadContext): Timeline {
  const rows = new Rows(columns, undefined, context);
  let [first, previous, wraps] = [NaN, 0, 0];
  return {
    add(number, timestamp, values) {
      if (Number.isNaN(timestamp))
        throw new Error(`The file states no sample rate, and sample ${number} has no timestamp. Set sampleRate.`);
      if (Number.isNaN(first)) first = timestamp;
      if (timestamp < previous - TIMESTAMP_WRAP / 2) wraps++;
      previous = timestamp;
      if (rows.accepts(values, () => `Sample ${number}`))
        rows.push((timestamp + wraps * TIMESTAMP_WRAP - first) * unitMs, values);
      else rows.markGap();
    },
    take: (all) => rows.take(all),
  };
}

/** Tells the slow parts of a recording, which hold magnitudes, from its waveform. A file that is all slow has none. */
export function magnitudeFilter(
  { lineHz, segments }: ComtradeConfig,
  { warn }: ReadContext,
): (block: TimedWaveform) => boolean {
  const isSlow = (sampleRate: number): boolean => sampleRate <= MAGNITUDE_SAMPLES_PER_CYCLE * lineHz;
  let hasWaveform = segments.some(({ sampleRate }) => !isSlow(sampleRate));
  let warned = false;
  return ({ sampleRate }) => {
    hasWaveform ||= !isSlow(sampleRate);
    if (!hasWaveform || !isSlow(sampleRate)) return true;
    if (!warned) warn(`The part at ${sampleRate} S/s is too slow to hold a waveform, and is left out.`);
    warned = true;
    return false;
  };
}
