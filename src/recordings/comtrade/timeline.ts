/** Gives COMTRADE records their times, from the stated rates or else from the timestamps. */
import type { TimedWaveform } from '../../core/messages';
import { significant } from '../../dsp/tools/numbers';
import { Resampler } from '../../dsp/tools/resampler';
import type { Column } from '../channels';
import { Rows } from '../rows';
import type { ReadContext } from '../source';
import type { ComtradeConfig, RateSection } from './config';

/**
 * The ratio within which rates count as one stream. Recorders that follow the grid's frequency state many close rates.
 */
const SAME_STREAM_RATIO = 1.05;
/** The samples per cycle at or below which a recorder stores magnitudes, and not a waveform. */
const MAGNITUDE_SAMPLES_PER_CYCLE = 4;
const TIMESTAMP_WRAP = 2 ** 32;
/**
 * How far timestamps must leave a straight line, in multiples of their jitter, to show that the rate really changes.
 */
const WANDER_OVER_JITTER = 10;
const HEAD_RECORDS = 8192;

const isNear = (a: number, b: number): boolean => Math.abs(Math.log(a / b)) < Math.log(SAME_STREAM_RATIO);

export interface Timeline {
  /** Gives the record's time, in ms from the first. */
  add(number: number, timestamp: number, values: number[]): number;
  take(all: boolean): TimedWaveform[];
}

function groupSections(sections: readonly RateSection[]): RateSection[][] {
  const groups: RateSection[][] = [];
  for (const section of sections) {
    const group = groups.at(-1);
    if (group && isNear(section.sampleRate, group[0].sampleRate)) group.push(section);
    else groups.push([section]);
  }
  return groups;
}

/** Rows at nearly one rate. Only if its rates differ are the samples moved onto an even grid. */
class EvenRows {
  readonly rows: Rows;
  private readonly resampler?: Resampler;

  constructor(sampleRate: number | undefined, even: boolean, columns: readonly Column[], context: ReadContext) {
    const rows = (this.rows = new Rows(columns, sampleRate, context));
    if (sampleRate && !even) this.resampler = new Resampler(sampleRate, (timeMs, values) => rows.push(timeMs, values));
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

function rowsOf(group: readonly RateSection[], columns: readonly Column[], context: ReadContext): EvenRows {
  const even = group.every(({ sampleRate }) => sampleRate === group[0].sampleRate);
  return new EvenRows(even ? group[0].sampleRate : significant(group[0].sampleRate, 3), even, columns, context);
}

export function timelineByRates(
  sections: readonly RateSection[],
  columns: readonly Column[],
  context: ReadContext,
): Timeline {
  const groupOf = new Map(
    groupSections(sections).flatMap((group) => group.map((section) => [section, group] as const)),
  );
  let index = 0;
  let anchor = { number: 1, timeMs: 0 };
  let current = rowsOf(groupOf.get(sections[0]) ?? [], columns, context);
  const finished: TimedWaveform[][] = [];
  const timeOf = (number: number): number =>
    anchor.timeMs + (1000 * (number - anchor.number)) / sections[index].sampleRate;
  return {
    add(number, _timestamp, values) {
      while (number > sections[index].lastSample && index + 1 < sections.length) {
        const last = Math.max(1, sections[index].lastSample);
        anchor = { number: last, timeMs: timeOf(last) };
        const [before, group] = [groupOf.get(sections[index]), groupOf.get(sections[++index]) ?? []];
        if (group === before) continue;
        finished.push(current.take(true));
        current = rowsOf(group, columns, context);
        current.rows.markGap();
      }
      current.add(number, timeOf(number), values);
      return timeOf(number);
    },
    take: (all) => [...finished.splice(0).flat(), ...current.take(all)],
  };
}

/**
 * The mean rate, if the times wander smoothly about it, as those of a relay that follows the grid's frequency do.
 * A recorder's timestamps are exact, so this accepts a far smaller wander than `isUneven` does for other files.
 */
function wanderingRate(timesMs: readonly number[]): number | undefined {
  const meanMs = (timesMs[timesMs.length - 1] - timesMs[0]) / (timesMs.length - 1);
  let [offMs, jitterMs] = [0, 0];
  for (let k = 2; k < timesMs.length; k++) {
    if (!isNear(timesMs[k] - timesMs[k - 1], meanMs)) return undefined;
    offMs = Math.max(offMs, Math.abs(timesMs[k] - timesMs[0] - k * meanMs));
    jitterMs = Math.max(jitterMs, Math.abs(timesMs[k] - 2 * timesMs[k - 1] + timesMs[k - 2]));
  }
  return offMs > WANDER_OVER_JITTER * Math.max(jitterMs, 1e-3) ? significant(1000 / meanMs, 4) : undefined;
}

/** A timeline from the records' timestamps. It throws if one is missing, or they give no even rate. */
export function timelineByTimestamps(unitMs: number, columns: readonly Column[], context: ReadContext): Timeline {
  let [first, previous, wraps] = [NaN, 0, 0];
  let head: Parameters<EvenRows['add']>[] = [];
  let [current, rate]: [EvenRows | undefined, number | undefined] = [undefined, undefined];
  let finished: TimedWaveform[] = [];

  function begin(): EvenRows {
    rate = wanderingRate(head.map(([, timeMs]) => timeMs));
    const started = new EvenRows(rate, rate === undefined, columns, context);
    for (const record of head) started.add(...record);
    head = [];
    return started;
  }

  return {
    add(number, timestamp, values) {
      if (Number.isNaN(timestamp))
        throw new Error(`The file states no sample rate, and sample ${number} has no timestamp. Set sampleRate.`);
      if (Number.isNaN(first)) first = timestamp;
      const hasWrapped = timestamp < previous - TIMESTAMP_WRAP / 2;
      const stepMs = (timestamp - previous + (hasWrapped ? TIMESTAMP_WRAP : 0)) * unitMs;
      if (current && rate && !isNear(stepMs, 1000 / rate)) {
        [finished, rate] = [current.take(true), undefined];
        current = new EvenRows(undefined, true, columns, context);
        current.rows.markGap();
      }
      if (hasWrapped) wraps++;
      previous = timestamp;
      const timeMs = (timestamp + wraps * TIMESTAMP_WRAP - first) * unitMs;
      if (current) current.add(number, timeMs, values);
      else if (head.push([number, timeMs, values]) >= HEAD_RECORDS) current = begin();
      return timeMs;
    },
    take: (all) => [...finished.splice(0), ...((all ? (current ??= begin()) : current)?.take(all) ?? [])],
  };
}

/**
 * Returns a filter that drops the slow parts of a recording, which hold magnitudes. A file that is all slow is kept
 * whole.
 */
export function magnitudeFilter(
  { lineHz, sections }: ComtradeConfig,
  { warn }: ReadContext,
): (block: TimedWaveform) => boolean {
  const isSlow = (sampleRate: number): boolean => sampleRate <= MAGNITUDE_SAMPLES_PER_CYCLE * lineHz;
  let hasWaveform = sections.some(({ sampleRate }) => !isSlow(sampleRate));
  let warned = false;
  return ({ sampleRate }) => {
    hasWaveform ||= !isSlow(sampleRate);
    if (!hasWaveform || !isSlow(sampleRate)) return true;
    if (!warned) warn(`The part at ${sampleRate} S/s is too slow to hold a waveform, and is left out.`);
    warned = true;
    return false;
  };
}
