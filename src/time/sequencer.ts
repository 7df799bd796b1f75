/** Puts one meter's blocks in order and on one clock. Loss becomes a gap. */
import { type TimedWaveform, type Waveform, durationMs, sampleCount } from '../core/messages';
import { clamp, sum } from '../dsp/tools/numbers';
import { type Advice, CUT_APART, lagAdvice, rateAdvice } from './advice';
import { ArrivalCheck } from './arrival-check';
import { type Arrival, MAX_STILL_RATIO, MIN_CLOCK_STEP_MS } from './clock';
import { sameList, waveformAt } from './continuity';
import { RateCheck } from './rate-check';
import { MAX_NETWORK_STALL_MS, MAX_REORDER_WAIT_MS } from './timeouts';

export interface Block extends Waveform {
  sequence?: number;
  /** The sequence returns to 0 at this count. */
  sequenceWrap?: number;
}

/** The most early blocks that wait for a missing one. With more, the missing one counts as lost. */
const MAX_HELD_BLOCKS = 4;
/** Blocks are dropped as late for no longer than this in a row. More show that the stream has really gone back. */
const MAX_LATE_MS = 500;
/** The time constant with which stream time follows the timestamps: slow against jitter, quick against drift. */
const FOLLOW_MS = 1000;
/** The largest share by which arrival times may speed up or slow down stream time: as much as a bad crystal would. */
const MAX_DRIFT = 0.001;
/** The number of blocks in a row, each after a skip in the sequence, that shows a stream is cut apart. */
const CUT_APART_BLOCKS = 6;

/** What is kept of a block that has been passed on. Its samples are not. */
interface Header extends Pick<Block, 'sampleRate' | 'time' | 'sequence' | 'last'> {
  readonly names: readonly string[];
  readonly length: number;
}

function headerOf(block: Block): Header {
  const { sampleRate, time, sequence, last, channels } = block;
  return { sampleRate, time, sequence, last, names: Object.keys(channels).sort(), length: sampleCount(block) };
}

interface Position {
  readonly header: Header;
  endMs: number;
  readonly arrival: Arrival;
  /** Blocks since the last gap. */
  readonly count: number;
}

interface Held {
  readonly block: Block;
  readonly arrival: Arrival;
}

/** How far the sequence moved on from `from` to `to`, through a wrap or a counter's overflow. */
function sequenceStep(from: Pick<Header, 'sequence' | 'length'>, to: Block): number | undefined {
  if (from.sequence === undefined || to.sequence === undefined) return undefined;
  const step = to.sequence - from.sequence;
  if (to.sequenceWrap) return (step + to.sequenceWrap) % to.sequenceWrap || to.sequenceWrap;
  if (to.sequence === 0 && [2 ** 8, 2 ** 16, 2 ** 31, 2 ** 32].includes(from.sequence + 1)) return 1;
  // Some meters count samples, not messages.
  return step >= from.length && step % from.length === 0 && from.length > 2 * MAX_HELD_BLOCKS
    ? step / from.length
    : step;
}

/** Whether a block that lies this many blocks ahead can continue the stream. */
const isNear = (distance: number): boolean => distance > 0 && distance <= 4 * MAX_HELD_BLOCKS;

const sameShape = (a: Header, b: Block): boolean =>
  a.sampleRate === b.sampleRate && sameList(a.names, Object.keys(b.channels).sort());

export class Sequencer {
  private position?: Position;
  private held: Held[] = [];
  /** The blocks on either side of the latest hole. A block that belongs between them is late, and is dropped. */
  private hole?: { before: Header; after: Header };
  private lateMs = 0;
  private rateCheck = new RateCheck();
  private arrivalCheck = new ArrivalCheck();
  private skipsInRow = 0;
  private hostStepped = false;

  get advice(): Advice | undefined {
    if (this.skipsInRow >= CUT_APART_BLOCKS) return CUT_APART;
    const sampleRate = this.position?.header.sampleRate ?? 0;
    const stamped = this.rateCheck.timeRatio;
    const arrived = this.arrivalCheck.timeRatio;
    if (stamped !== undefined) return rateAdvice(stamped, sampleRate);
    return arrived === undefined ? undefined : lagAdvice(arrived, sampleRate);
  }

  push(block: Block, arrival: Arrival): TimedWaveform[] {
    const { position } = this;
    if (!position || block.gap || position.header.last || !sameShape(position.header, block)) {
      const flushed = this.release(true);
      if (position && position.header.sampleRate !== block.sampleRate) this.rateCheck = new RateCheck();
      return [...flushed, this.emit({ block, arrival }, false)];
    }
    if (block.time === undefined && block.sequence === undefined)
      return [...this.release(true), this.emit({ block, arrival }, true)];
    if (this.lateMs < MAX_LATE_MS && this.isLate(block)) {
      this.lateMs += durationMs(block);
      return [];
    }
    this.held.push({ block: this.withoutWholeWraps(block, arrival), arrival });
    return this.release(block.last === true || this.advice !== undefined);
  }

  /** Gives up waiting for blocks that are overdue. */
  tick(monotonicMs: number): TimedWaveform[] {
    const [first] = this.held as (Held | undefined)[];
    // Only the next block can show whether a stamp is odd, so the wait is longer for long blocks.
    return this.release(
      first !== undefined &&
        monotonicMs - first.arrival.monotonicMs >= MAX_REORDER_WAIT_MS + 1.5 * durationMs(first.block),
    );
  }

  /** The host's clock was set. A stream that has no times of its own moves with it. */
  shift(stepMs: number): void {
    this.held = this.held.map(({ block, arrival }) => ({
      block,
      arrival: { ...arrival, wallMs: arrival.wallMs + stepMs },
    }));
    if (!this.position || this.position.header.time !== undefined) return;
    this.position.endMs += stepMs;
    this.hostStepped = true;
  }

  /** A count that wraps every second fixes the time within it. A sender that adds it to a separate second can be one out. */
  private withoutWholeWraps(block: Block, { monotonicMs }: Arrival): Block {
    const { endMs, arrival } = this.position as Position;
    if (!block.sequenceWrap || block.time === undefined) return block;
    const wrapMs = block.sequenceWrap * durationMs(block);
    const wraps = Math.round((block.time - endMs) / wrapMs);
    return Math.abs(wraps) === 1 && monotonicMs - arrival.monotonicMs < wrapMs / 2
      ? { ...block, time: block.time - wraps * wrapMs }
      : block;
  }

  private release(giveUp: boolean): TimedWaveform[] {
    const blocks: TimedWaveform[] = [];
    while (this.held.length) {
      const next = this.held.findIndex(({ block }) => this.isAhead(block, 0, 0));
      if (next >= 0) blocks.push(this.emitHeld(next, true));
      else if (this.newestFits()) blocks.push(this.overrule(this.held.shift() as Held));
      else if (giveUp || this.held.length > MAX_HELD_BLOCKS) blocks.push(this.emitAfterLoss());
      else break;
    }
    return blocks;
  }

  /** Whether a block's stamps put it right behind `blocks` more blocks, which last `ms`. */
  private isAhead(block: Block, blocks: number, ms: number): boolean {
    const { header, endMs } = this.position as Position;
    const step = sequenceStep(header, block);
    const offMs = block.time === undefined ? 0 : Math.abs(block.time - endMs - ms);
    const { toleranceMs, timeRatio } = this.rateCheck;
    if (step === undefined) return offMs <= toleranceMs;
    return (
      step === blocks + 1 &&
      (timeRatio !== undefined || offMs <= toleranceMs + (block.sequenceWrap ? 0 : MIN_CLOCK_STEP_MS))
    );
  }

  /** How many blocks after the last one that was passed on a block says it is. */
  private distanceOf(block: Block): number {
    const { header } = this.position as Position;
    return sequenceStep(header, block) ?? ((block.time ?? 0) - (header.time ?? 0)) / durationMs(block);
  }

  /** Whether the newest held block is where it belongs if those before it came in order, and only had odd stamps. */
  private newestFits(): boolean {
    const blocks = this.held.map(({ block }) => block);
    const newest = blocks.pop() as Block;
    const isEarly = (block: Block): boolean => {
      const aheadOfNewest = this.distanceOf(block) - this.distanceOf(newest);
      return aheadOfNewest > 0.5 && aheadOfNewest <= 2 * MAX_HELD_BLOCKS;
    };
    return (
      blocks.length > 0 && !blocks.some(isEarly) && this.isAhead(newest, blocks.length, sum(blocks.map(durationMs)))
    );
  }

  /** Passes on a block with odd stamps as the next one. Unless they only jittered, it may be a stray, so it is a gap. */
  private overrule({ block, arrival }: Held): TimedWaveform {
    const { header, endMs } = this.position as Position;
    const newest = this.held[this.held.length - 1].block;
    const increment = ((newest.sequence ?? NaN) - (header.sequence ?? NaN)) / (this.held.length + 1);
    const sequence = Number.isInteger(increment) && increment > 0 ? (header.sequence ?? 0) + increment : block.sequence;
    const jittered =
      block.sequence === undefined && Math.abs((block.time ?? 0) - endMs) <= MAX_HELD_BLOCKS * durationMs(block);
    const time = jittered ? block.time : block.time && endMs;
    const waveform = this.emit({ block: { ...block, time, sequence }, arrival }, true);
    return jittered ? waveform : { ...waveform, gap: true };
  }

  /** Passes on the held block that comes first. Blocks that continue the stream precede those from after a restart. */
  private emitAfterLoss(): TimedWaveform {
    const distances = this.held.map(({ block }) => this.distanceOf(block));
    const newest = distances[distances.length - 1];
    const near = distances.filter(isNear);
    const besideNewest = distances.filter((distance) => Math.abs(distance - newest) <= 4 * MAX_HELD_BLOCKS);
    return this.emitHeld(Math.max(0, distances.indexOf(Math.min(...(near.length ? near : besideNewest)))), false);
  }

  /**
   * Passes on one held block. Those that came before it must belong just after it. Any other is a stray that would take
   * the stream back, so it is dropped. Its samples may be missed, which makes a gap.
   */
  private emitHeld(index: number, inTurn: boolean): TimedWaveform {
    const waveform = this.emit(this.held.splice(index, 1)[0], inTurn);
    const { length } = this.held;
    this.held = this.held.filter(({ block }, i) => i >= index || isNear(this.distanceOf(block)));
    return this.held.length < length ? { ...waveform, gap: true } : waveform;
  }

  private isLate({ time, sequence }: Block): boolean {
    if (!this.hole) return false;
    const { before, after } = this.hole;
    const between = (value?: number, low?: number, high?: number): boolean =>
      value !== undefined && low !== undefined && high !== undefined && low < value && value < high;
    return time === undefined
      ? between(sequence, before.sequence, after.sequence)
      : between(time, before.time, after.time);
  }

  private emit({ block, arrival }: Held, inTurn: boolean): TimedWaveform {
    const { position } = this;
    const ms = durationMs(block);
    const header = headerOf(block);
    const step = position && sequenceStep(position.header, block);
    const stalled =
      position !== undefined && arrival.monotonicMs - position.arrival.monotonicMs > ms + MAX_NETWORK_STALL_MS;
    if (block.time !== undefined) this.rateCheck.add(block.time, ms, step ?? 1);
    else if (stalled) this.arrivalCheck = new ArrivalCheck();
    else this.arrivalCheck.add(arrival.monotonicMs, ms * clamp(step ?? 1, 1, MAX_HELD_BLOCKS));
    const { timeRatio } = this.rateCheck;
    const standsStill = position !== undefined && timeRatio !== undefined && timeRatio <= MAX_STILL_RATIO;
    let continuedMs = inTurn && position && !this.hostStepped ? this.continuedTime(block, arrival, stalled) : undefined;
    if (standsStill && !stalled && !block.gap && (step ?? 1) === 1) continuedMs = position.endMs;
    const skippedMs = Math.min(Math.max(0, (step ?? 1) - 1) * ms, MAX_NETWORK_STALL_MS);
    const time = continuedMs ?? block.time ?? Math.max(arrival.wallMs - ms, (position?.endMs ?? 0) + skippedMs);
    this.skipsInRow = step !== undefined && step > 1 ? this.skipsInRow + 1 : 0;
    if (position && continuedMs === undefined) this.hole = { before: position.header, after: header };
    else if (position && position.count > 10 * MAX_HELD_BLOCKS) this.hole = undefined;
    this.position = {
      header,
      endMs: time + ms,
      arrival,
      count: continuedMs === undefined ? 1 : (position?.count ?? 0) + 1,
    };
    this.lateMs = 0;
    this.hostStepped = false;
    const waveform = waveformAt(block, time);
    if (block.gap || (position && continuedMs === undefined)) waveform.gap = true;
    if (timeRatio !== undefined) waveform.badClock = true;
    return waveform;
  }

  /** The time of a block that is in its turn, or nothing if its time shows that it does not continue the stream. */
  private continuedTime(block: Block, { wallMs }: Arrival, stalled: boolean): number | undefined {
    const { endMs, count } = this.position as Position;
    const ms = durationMs(block);
    if (block.time === undefined) {
      const lagMs = wallMs - ms - endMs;
      const silent = stalled || lagMs > ms + 2 * MAX_NETWORK_STALL_MS;
      const isLost = silent && (block.sequence === undefined || lagMs > 30 * MAX_NETWORK_STALL_MS);
      return isLost ? undefined : endMs + clamp(lagMs, -MAX_DRIFT * ms, MAX_DRIFT * ms);
    }
    const offMs = block.time - endMs;
    if (Math.abs(offMs) > MIN_CLOCK_STEP_MS + this.rateCheck.toleranceMs) return undefined;
    // The first blocks are averaged, so that the stream does not keep the first one's jitter.
    const weight =
      this.rateCheck.timeRatio === undefined ? Math.min(0.5, Math.max(1 / (count + 1), ms / FOLLOW_MS)) : 1;
    return endMs + clamp(weight * offMs, -ms / 4, ms / 4);
  }
}
