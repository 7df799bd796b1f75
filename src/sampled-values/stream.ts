import { roleOf } from '../circuit/roles';
import type { TimedWaveform } from '../core/messages';
import { byName } from '../core/records';
import { checkBlockSize, MAX_SAMPLES } from '../core/size-limits';
import { listOf, plural, quote } from '../core/text';
import { type Counted, type Counting, countingOf, wraps } from './counter';
import type { Asdu } from './frame';

/** Makes waveforms of one merging unit's samples. Time comes from their counter. What is lost or not good is a gap. */

/** The data set of 9-2 LE, and the amperes and volts of a count. */
const LE_NAMES = ['Ia', 'Ib', 'Ic', 'In', 'Ua', 'Ub', 'Uc', 'Un'];
const COUNTS_PER_UNIT = { A: 1000, V: 100 };
const BLOCK_SECONDS = 0.1;
/** A missing sample is waited for this long, since a redundant network may still bring it. */
const REORDER_SECONDS = 0.05;
/** A count from further back is no late frame: the counter has been set. */
const MAX_LATE_SECONDS = 0.2;
/** After this long with no frame, or with this many counts in a row above the top, the unit may have another rate. */
const ANEW = { silenceMs: 1000, counts: 8 };
/** The rate is decided after this much of the capture's time, or these many values. */
const MAX_WAITING = { ms: 1200, values: 1e6 };

export interface StreamOptions {
  /** The names of a data set that is not that of 9-2 LE, or the channels to take from one that is. */
  readonly channels: readonly string[];
  readonly sampleRate?: number;
  /** The channels may change, so one that is left out as not valid can come back. */
  readonly isLive?: boolean;
  readonly warn: (text: string) => void;
}

interface Sample extends Counted {
  readonly values: readonly number[];
}

interface Channel {
  readonly name: string;
  readonly index: number;
  readonly unit: keyof typeof COUNTS_PER_UNIT;
}

/** Throws if the data set is unknown and `names` does not name it. */
function channelsOf(count: number, names: readonly string[]): Channel[] {
  const isLe = count === LE_NAMES.length;
  const leIndexOf = (name: string): number => LE_NAMES.findIndex((known) => known.toLowerCase() === name.toLowerCase());
  if (isLe && names.every((name) => leIndexOf(name) >= 0))
    return (names.length ? names.map(leIndexOf) : [...LE_NAMES.keys()]).map((index) => ({
      name: LE_NAMES[index],
      index,
      unit: index < 4 ? 'A' : 'V',
    }));
  if (names.length !== count)
    throw new Error(
      isLe
        ? `The sampled values have the channels ${listOf(LE_NAMES)}. In the setting channels, choose among these or name all eight.`
        : `The sampled values have ${plural(count, 'channel')}, and a frame does not say what they are. Name them all in the setting channels, as in Ia, Ua.`,
    );
  checkBlockSize(count, 0);
  return names.map((name, index) => ({
    name,
    index,
    unit: roleOf(name, undefined).quantity === 'current' ? 'A' : 'V',
  }));
}

const checksumOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => (Math.imul(sum, 31) + (value || 0)) | 0, 0);

export class SampledStream {
  private channels: Channel[];
  private leftOut: Channel[] = [];
  private counting?: Counting;
  /** Until the rate is known. */
  private waiting: Sample[] = [];
  /** Positions count samples from `originMs`. */
  private originMs = 0;
  private newest?: Counted & { readonly position: number };
  private next = 0;
  private readonly pending = new Map<number, readonly number[]>();
  /** A checksum for each count of the last second, to tell a frame that comes twice from a counter that is set back. */
  private readonly seen = new Map<number, { readonly position: number; readonly checksum: number }>();
  private strayCount = 0;
  private rows: (readonly number[])[] = [];
  private readonly ready: TimedWaveform[] = [];

  /** `isGap` marks its first block. Throws if the channels cannot be named. */
  constructor(
    private readonly first: Asdu,
    private readonly options: StreamOptions,
    private isGap = false,
  ) {
    this.channels = channelsOf(first.values.length, options.channels);
  }

  /** False once the unit has been configured anew, or may have been. */
  accepts({ revision, values }: Asdu, timeMs: number): boolean {
    const isBack = this.leftOut.some(({ index }) => !Number.isNaN(values[index]));
    const wasSilent = timeMs - (this.newest?.timeMs ?? NaN) > ANEW.silenceMs;
    return (
      revision === this.first.revision &&
      values.length === this.first.values.length &&
      !(this.options.isLive && (isBack || wasSilent || this.strayCount >= ANEW.counts))
    );
  }

  /** Throws if the rate cannot be found. */
  push({ count, values }: Asdu, timeMs: number): void {
    const sample = { count, values, timeMs };
    if (this.counting) return this.place(sample, this.counting);
    const { waiting } = this;
    const hasWrapped = waiting.length > 0 && wraps(waiting[waiting.length - 1], sample);
    waiting.push(sample);
    const isFinal = timeMs - waiting[0].timeMs > MAX_WAITING.ms || waiting.length * values.length > MAX_WAITING.values;
    if (isFinal || (hasWrapped && !this.neverValid(waiting).length)) this.begin(isFinal);
  }

  /** The blocks that are whole, and with `all` the rest too. */
  take(all = false): TimedWaveform[] {
    if (all && this.waiting.length) this.begin(true);
    if (all && this.newest) this.release(this.newest.position + 1);
    if (all) this.cut();
    return this.ready.splice(0);
  }

  private neverValid(samples: readonly Sample[]): Channel[] {
    return this.channels.filter(({ index }) => samples.every(({ values }) => Number.isNaN(values[index])));
  }

  private begin(isFinal: boolean): void {
    const samples = isFinal ? this.waiting.splice(0) : this.waiting;
    const counting = (this.counting = countingOf(samples, isFinal, this.options.sampleRate));
    if (!counting) return;
    this.waiting = [];
    const bad = this.neverValid(samples);
    if (bad.length && bad.length < this.channels.length && (this.options.isLive || !this.options.channels.length)) {
      this.leftOut = bad;
      this.channels = this.channels.filter((channel) => !bad.includes(channel));
      this.options.warn(
        `The merging unit marks ${listOf(bad.map(({ name }) => name))} as not valid from the start, so that is left out.`,
      );
    }
    for (const sample of samples) this.place(sample, counting);
  }

  private place({ count, values, timeMs }: Sample, { sampleRate, modulus }: Counting): void {
    const { newest, seen } = this;
    this.strayCount = count < modulus ? 0 : this.strayCount + 1;
    if (this.strayCount)
      return this.options.warn('Some sample counts do not fit the rate. Each such stretch is a gap.');
    const turn = (value: number): number => value - modulus * Math.round(value / modulus);
    // The counter cannot show whole seconds that were lost. A clock that goes back is ignored.
    const expected = newest ? Math.max(0, ((timeMs - newest.timeMs) * sampleRate) / 1000) : 0;
    const step = newest ? Math.round(expected + turn(count - newest.count - expected)) : 0;
    let position = (newest?.position ?? 0) + step;
    const [slot, checksum] = [count % Math.min(2 ** 16, Math.ceil(sampleRate)), checksumOf(values)];
    const twin = seen.get(slot);
    const isTwin = step <= 0 && twin?.position === position;
    if (isTwin && twin.checksum === checksum) return;
    const lost = newest && (isTwin || step < -MAX_LATE_SECONDS * sampleRate);
    if (!newest || lost) {
      if (newest) this.release(newest.position + 1);
      this.cut();
      this.isGap ||= newest !== undefined;
      const sinceSecondMs = (1000 * count) / sampleRate;
      this.originMs =
        modulus === sampleRate ? 1000 * Math.round((timeMs - sinceSecondMs) / 1000) + sinceSecondMs : timeMs;
      position = this.next = 0;
      seen.clear();
    }
    seen.set(slot, { position, checksum });
    if (step > 0 || !newest || lost) this.newest = { count, timeMs, position };
    const bad = this.channels.find(({ index }) => Number.isNaN(values[index]));
    if (position >= this.next && !bad) this.pending.set(position, values);
    if (bad)
      this.options.warn(
        `The merging unit marks some samples of ${quote(bad.name)} as not valid. Each such stretch is a gap in all channels, unless the setting channels leaves that one out.`,
      );
    const back = this.leftOut.find(({ index }) => !Number.isNaN(values[index]));
    if (back && !this.options.isLive)
      this.options.warn(
        `${quote(back.name)} becomes valid later. To read it from there, name it in the setting channels.`,
      );
    this.release(position - REORDER_SECONDS * sampleRate);
  }

  /** Takes the samples that are in order, and gives up on those missing before `position`. */
  private release(position: number): void {
    const { pending } = this;
    const blockRows = Math.min(
      BLOCK_SECONDS * Number(this.counting?.sampleRate),
      MAX_SAMPLES / this.channels.length - 1,
    );
    while (pending.has(this.next) || this.next < position) {
      const values = pending.get(this.next);
      if (values) {
        pending.delete(this.next++);
        if (this.rows.push(values) >= blockRows) this.cut();
        continue;
      }
      this.cut();
      this.isGap = true;
      let earliest = Math.ceil(position);
      for (const waiting of pending.keys()) earliest = Math.min(earliest, waiting);
      this.next = earliest;
    }
  }

  private cut(): void {
    const { rows, channels } = this;
    if (!rows.length || !this.counting) return;
    const { sampleRate } = this.counting;
    const names = channels.map(({ name }) => name);
    this.ready.push({
      sampleRate,
      time: this.originMs + (1000 * (this.next - rows.length)) / sampleRate,
      channels: byName(names, (i) => rows.map((row) => row[channels[i].index] / COUNTS_PER_UNIT[channels[i].unit])),
      units: byName(names, (i) => channels[i].unit),
      ...(this.isGap && { gap: true }),
    });
    [this.rows, this.isGap] = [[], false];
  }
}
