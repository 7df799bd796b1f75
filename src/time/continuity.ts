import { type Installation, isSameInstallation } from '../core/installation';
import { type TimedWaveform, type Waveform, durationMs } from '../core/messages';
import { getOwn } from '../core/records';
import { MAX_STREAM_RATE } from '../core/size-limits';
import { HostClock, MAX_STILL_RATIO, arrivalNow } from './clock';

/** A timestamp may jitter by this much, or by most of a block, before it means that samples are missing. */
const JITTER_MS = 15;
const JITTER_BLOCKS = 0.75;
/** Timestamps in whole seconds stand still for a while. For longer than this, the clock is wrong. */
const MAX_STILL_MS = 2000;

export const sameList = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item, i) => item === b[i]);

/** The waveform's own fields at `time`, without its gap mark and without what an earlier stage added to it. */
export function waveformAt(source: Waveform, time: number): TimedWaveform {
  const { sampleRate, channels, units, last, snapshot, response, labels, badClock, installation } = source;
  const block: TimedWaveform = { sampleRate, time, channels };
  if (units) block.units = units;
  if (last || snapshot) block.last = true;
  if (snapshot) block.snapshot = true;
  if (response) block.response = response;
  if (labels) block.labels = labels;
  if (badClock) block.badClock = true;
  if (installation) block.installation = installation;
  return block;
}

/** Follows one stream from block to block. A stage calls `place`, then `advance` once nothing can fail any more. */
export class Continuity {
  private previous?: {
    sampleRate: number;
    names: string[];
    units: (string | undefined)[];
    installation?: Installation;
    endMs: number;
    durationMs: number;
    last: boolean;
    /** Its own timestamp, and for how long the timestamps had stood still before it. */
    stamp?: number;
    stillMs: number;
  };
  private pending: { stamp?: number; stillMs: number } = { stillMs: 0 };
  private readonly hostClock = new HostClock();

  /**
   * The block with its time filled in, and `gap` set if the stage must start afresh.
   * Throws if the stream has more than `MAX_STREAM_RATE` samples a second.
   */
  place(block: Waveform): TimedWaveform {
    const { previous } = this;
    const names = Object.keys(block.channels);
    if (block.sampleRate * names.length > MAX_STREAM_RATE) {
      throw new Error(
        `The stream has ${block.sampleRate * names.length} samples a second over its channels, and the limit is ${MAX_STREAM_RATE}. Use a lower rate or fewer channels.`,
      );
    }
    const continues = previous && !block.gap && !block.snapshot && !previous.last;
    const stamp = block.time;
    const hostStepMs = stamp === undefined ? this.hostClock.stepAt(arrivalNow()) : 0;
    const advanceMs = (stamp ?? NaN) - (previous?.stamp ?? NaN);
    const standsStill = continues && advanceMs >= 0 && advanceMs < MAX_STILL_RATIO * previous.durationMs;
    const countedMs = (previous?.endMs ?? 0) + hostStepMs;
    const placed = waveformAt(
      block,
      standsStill ? countedMs : (stamp ?? (continues ? countedMs : Math.max(countedMs, Date.now()))),
    );
    this.pending = { stamp, stillMs: standsStill ? previous.stillMs + previous.durationMs : 0 };
    if (this.pending.stillMs > MAX_STILL_MS) placed.badClock = true;
    const fits =
      continues &&
      previous.sampleRate === block.sampleRate &&
      isSameInstallation(previous.installation, block.installation) &&
      previous.names.length === names.length &&
      previous.names.every(
        (name, i) =>
          Object.hasOwn(block.channels, name) && (!block.units || getOwn(block.units, name) === previous.units[i]),
      ) &&
      Math.abs(placed.time - previous.endMs) <= Math.max(JITTER_MS, JITTER_BLOCKS * previous.durationMs);
    if (!fits) placed.gap = true;
    return placed;
  }

  /**
   * Whether to mark the output as a gap. A stream's first block starts afresh, but is a gap only if `original` is one.
   */
  isGap(placed: TimedWaveform, original: Waveform): boolean {
    return this.previous ? placed.gap === true : original.gap === true;
  }

  /** Ends the segment, so that the next block is a gap. */
  end(): void {
    if (this.previous) this.previous.last = true;
  }

  advance(block: TimedWaveform): void {
    const ms = durationMs(block);
    const kept = block.gap ? undefined : this.previous;
    const names = kept?.names ?? Object.keys(block.channels);
    const units = kept?.units ?? names.map((name) => getOwn(block.units, name));
    this.previous = {
      sampleRate: block.sampleRate,
      names,
      units,
      installation: block.installation,
      endMs: block.time + ms,
      durationMs: ms,
      last: block.last === true,
      stamp: this.pending.stamp,
      stillMs: this.pending.stillMs,
    };
  }
}
