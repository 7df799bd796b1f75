import { clamp } from '../dsp/tools/numbers';
import { MAX_NETWORK_STALL_MS } from './timeouts';
import { MS_PER_UNIT, epochUnitMs } from './timestamps';

/** Uptimes are counters of 32 bits. */
const COUNTER_RANGE = 2 ** 32;
/** The share by which an uptime is sped up or slowed down to stay with the host's clock. A crystal is five times better. */
const MAX_SLEW = 0.0005;
/** A step of more blocks than this, either way, is a reboot or a wrong stamp. */
const MAX_STEP_BLOCKS = 100;

/** A timestamp as a bare number: a date in some unit, or the time since the meter started. */
export interface Stamp {
  readonly value: number;
  /** Its name, such as `micros`, shows that it is an uptime unless it is far too large for one. */
  readonly isUptime?: boolean;
}

/** The date that a stamp gives by itself, if it looks like one. */
export function dateOf({ value, isUptime }: Stamp): number | undefined {
  const unitMs = epochUnitMs(value);
  return unitMs === undefined || (isUptime && unitMs === MS_PER_UNIT.s) ? undefined : value * unitMs;
}

/** Makes dates of one meter's stamps. How far they move per block shows their unit, and so whether they are uptimes. */
export class StampReader {
  private previous?: { value: number; timeMs: number; durationMs: number };
  /** Where the count stood before its latest jump, in case that was one wrong stamp. */
  private beforeJump?: number;
  private unitMs?: number;
  /** The unit that the latest step showed. */
  private shownMs?: number;
  private hostMs = 0;

  /** The host's clock was set. */
  shift(stepMs: number): void {
    if (this.previous) this.previous.timeMs += stepMs;
    this.hostMs += stepMs;
  }

  /** `hostMs` is the block's start by the host's clock. */
  read(stamp: Stamp, durationMs: number, hostMs: number): { time: number; jumped: boolean } {
    const { previous } = this;
    const { value } = stamp;
    if (previous) this.learnUnit(value - previous.value, previous.durationMs);
    const date = dateOf(stamp);
    const isDate = date !== undefined && (value > COUNTER_RANGE || (this.unitMs ?? MS_PER_UNIT.s) === MS_PER_UNIT.s);
    const { time, jumped } = isDate ? { time: date, jumped: false } : this.count(value, hostMs);
    this.previous = { value, timeMs: isDate ? hostMs : time, durationMs };
    this.hostMs = hostMs;
    return { time, jumped };
  }

  /** A step near the block's length shows the unit. A hole or an odd stamp can show a wrong one, so two steps overrule one. */
  private learnUnit(step: number, durationMs: number): void {
    const shownMs = Object.values(MS_PER_UNIT).find((unit) => Math.abs(Math.log2((step * unit) / durationMs)) < 2);
    if (this.unitMs === undefined || shownMs === this.shownMs) this.unitMs = shownMs ?? this.unitMs;
    this.shownMs = shownMs;
  }

  private count(value: number, hostMs: number): { time: number; jumped: boolean } {
    const { previous, unitMs, beforeJump } = this;
    if (!previous) return { time: hostMs, jumped: false };
    const { timeMs, durationMs } = previous;
    const stepFrom = (from: number): number =>
      (value - from + (from - value > COUNTER_RANGE / 2 ? COUNTER_RANGE : 0)) * (unitMs ?? NaN);
    const stepMs = unitMs === undefined ? durationMs : stepFrom(previous.value);
    const waitedMs = hostMs - this.hostMs;
    const isNear = (ms: number): boolean =>
      Math.abs(ms - durationMs) <=
      Math.min(MAX_STEP_BLOCKS * durationMs, Math.max(MAX_NETWORK_STALL_MS, 5 * durationMs));
    this.beforeJump = undefined;
    if (isNear(stepMs) || Math.abs(stepMs - waitedMs) < MAX_NETWORK_STALL_MS)
      return {
        time: timeMs + stepMs + clamp(hostMs - timeMs - stepMs, -MAX_SLEW * durationMs, MAX_SLEW * durationMs),
        jumped: false,
      };
    const isBack = beforeJump !== undefined && isNear(stepFrom(beforeJump));
    if (!isBack) this.beforeJump = previous.value;
    return { time: timeMs + (waitedMs > durationMs + MAX_NETWORK_STALL_MS ? waitedMs : durationMs), jumped: !isBack };
  }
}
