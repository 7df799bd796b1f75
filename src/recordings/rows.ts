/** Turns the rows of a recording into evenly sampled blocks. */
import type { TimedWaveform } from '../core/messages';
import { MAX_SAMPLES, MAX_SAMPLE_MAGNITUDE } from '../core/size-limits';
import { quote } from '../core/text';
import { significant } from '../dsp/tools/numbers';
import { Resampler } from '../dsp/tools/resampler';
import { type Grid, gridFor, isUneven } from '../time/spacing';
import { Timebase } from '../time/timebase';
import type { Column } from './channels';
import type { ReadContext } from './source';

/** The rows in one batch: enough to find a rate from timestamps that are rounded to whole milliseconds. */
const BATCH_ROWS = 16_384;
/** The fewest rows that are worth playing before a fault, or planning a grid for. */
const MIN_ROWS = 16;
/** The largest share of rows that can be repeats. If more rows have the time of the row before, the times are coarse. */
const MAX_REPEATED_SHARE = 0.02;
/** Uneven rows keep their grid until it is this many times too fine or too coarse. */
const MAX_GRID_RATIO = 8;
/** The stated band is lowered when the steps leave no more than this share of it. */
const MIN_BAND_SHARE = 0.6;

const suits = ({ sampleRate, averages }: Resampler, grid: Grid): boolean =>
  (averages || !grid.switches) && Math.abs(Math.log(grid.sampleRate / sampleRate)) < Math.log(MAX_GRID_RATIO);

interface Row {
  readonly timeMs: number;
  readonly values: readonly number[];
  readonly afterGap: boolean;
}

/** Collects rows. One with a missing value, given as NaN, is left out and becomes a gap. */
export class Rows {
  private timebase: Timebase;
  private readonly batchRows: number;
  /** The rows whose spacing has not been looked at yet. */
  private batch: Row[] = [];
  private gapPending = false;
  private newestMs = NaN;
  private uneven?: { resampler: Resampler; grid: Grid; bandwidth: number };
  private toldBandwidth = Infinity;
  private readonly ready: TimedWaveform[] = [];
  private readonly warnings = new Set<string>();

  /** With no `sampleRate`, it follows from the times. */
  constructor(
    private readonly columns: readonly Column[],
    private readonly sampleRate: number | undefined,
    private readonly context: ReadContext,
  ) {
    this.timebase = this.timebaseAt(sampleRate);
    this.batchRows = Math.min(BATCH_ROWS, MAX_SAMPLES / columns.length);
  }

  /** Whether the row is whole. `where` names it for the user. */
  accepts(values: readonly number[], where: () => string): boolean {
    const missing = values.findIndex((value) => !(Math.abs(value) <= MAX_SAMPLE_MAGNITUDE));
    if (missing < 0) return true;
    const { name } = this.columns[missing];
    this.warnOnce(
      'missing',
      () => `${where()} has no value for ${quote(name)}. Such rows are left out, and each hole is a gap.`,
    );
    return false;
  }

  /** Takes a row, or marks a gap if it is not whole. */
  add(timeMs: number, values: readonly number[], where: () => string): void {
    if (this.accepts(values, where)) this.push(timeMs, values);
    else this.markGap();
  }

  markGap(): void {
    if (this.sampleRate) this.timebase.markGap();
    else this.gapPending = true;
  }

  push(timeMs: number, values: readonly number[]): void {
    if (this.sampleRate) return this.pushEven(timeMs, values);
    this.batch.push({ timeMs, values, afterGap: this.gapPending });
    this.gapPending = false;
    if (this.batch.length >= this.batchRows) this.settle();
  }

  /** The blocks that are complete, and with `all` the rest too. */
  take(all = false): TimedWaveform[] {
    if (all) {
      this.settle();
      this.uneven?.resampler.flush();
      this.drain();
    }
    return this.ready.splice(0);
  }

  /** The blocks read before a fault. The last rows are dropped if they are too few to give a rate. */
  salvage(): TimedWaveform[] {
    return this.take(this.timebase.rows + this.batch.length > MIN_ROWS);
  }

  private timebaseAt(sampleRate: number | undefined): Timebase {
    const units = this.columns.flatMap(({ name, unit }) => (unit ? [[name, unit] as const] : []));
    return new Timebase(
      this.columns.map(({ name }) => name),
      units.length ? Object.fromEntries(units) : undefined,
      sampleRate,
    );
  }

  private warnOnce(kind: string, text: () => string): void {
    if (!this.warnings.has(kind)) this.context.warn(text());
    this.warnings.add(kind);
  }

  private pushEven(timeMs: number, values: readonly number[]): void {
    this.timebase.push(timeMs, values);
    if (this.timebase.rows >= this.batchRows) this.drain();
  }

  private drain(): void {
    const bandwidth = this.uneven?.bandwidth;
    for (const block of this.timebase.drain())
      this.ready.push(bandwidth ? { ...block, response: [{ sampleRate: block.sampleRate, bandwidth }] } : block);
  }

  private settle(): void {
    const batch = this.withoutRepeats(this.batch.splice(0));
    const timesMs = batch.map(({ timeMs }) => timeMs);
    const rows = batch.map(({ values }) => values);
    if (batch.length > MIN_ROWS && (this.uneven ?? isUneven(timesMs, rows))) this.follow(gridFor(timesMs, rows));
    const { uneven } = this;
    for (const { timeMs, values, afterGap } of batch) {
      const stepMs = timeMs - this.newestMs;
      if (afterGap || (uneven && (stepMs < 0 || stepMs > uneven.grid.maxStepMs))) {
        uneven?.resampler.flush();
        this.timebase.markGap();
      }
      (uneven?.resampler ?? this.timebase).push(timeMs, values);
      this.newestMs = timeMs;
    }
    if (!uneven) this.drain();
  }

  private withoutRepeats(batch: Row[]): Row[] {
    const ties = batch.filter(({ timeMs }, k) => timeMs === batch[k - 1]?.timeMs).length;
    if (!ties || ties > Math.max(1, MAX_REPEATED_SHARE * batch.length)) return batch;
    const kept = batch.filter(
      ({ timeMs, values }, k) =>
        timeMs !== batch[k - 1]?.timeMs || values.some((value, i) => value !== batch[k - 1].values[i]),
    );
    if (kept.length < batch.length)
      this.warnOnce('repeat', () => 'The file has the same row twice in a row. Such repeats are left out.');
    return kept;
  }

  /** Starts resampling, or goes on with what a later batch shows. */
  private follow(grid: Grid | undefined): void {
    if (!grid) return;
    const kept = this.uneven && suits(this.uneven.resampler, grid) ? this.uneven : undefined;
    const sampleRate = kept?.resampler.sampleRate ?? grid.sampleRate;
    const bandwidth = significant(Math.min(500 / grid.longStepMs, sampleRate / 2), 2);
    if (kept && bandwidth > MIN_BAND_SHARE * kept.bandwidth) {
      kept.grid = grid;
      return;
    }
    if (!kept) this.uneven?.resampler.flush();
    this.drain();
    if (!kept) this.timebase = this.timebaseAt(sampleRate);
    if (!kept && !Number.isNaN(this.newestMs)) this.timebase.markGap();
    const resampler = kept?.resampler ?? new Resampler(sampleRate, (...row) => this.pushEven(...row), grid.averages);
    this.uneven = { resampler, grid, bandwidth };
    if (bandwidth > MIN_BAND_SHARE * this.toldBandwidth) return;
    const opening = Number.isFinite(this.toldBandwidth)
      ? 'Later in the file the steps grow.'
      : `The times are uneven, so the signal was resampled at ${sampleRate} S/s.`;
    this.toldBandwidth = bandwidth;
    this.context.warn(
      `${opening} With steps of up to ${significant(grid.longStepMs, 2)} ms, it is accurate to about ${bandwidth / 2} Hz, and nothing above ${bandwidth} Hz is measured.`,
    );
  }
}
