/** Follows a meter's own counters, which may start again, be set, run backwards, or read 0 for a moment. */

/** A counter that starts again shows no more than this at first. A rise by more than `MAX_STEP` means that it was set. */
const MAX_RESTART = 1000;
const MAX_STEP = 100_000;

export class Counters {
  private readonly values: Map<string, number>;
  /** Where each stood before it fell, until its next change shows whether that was real. */
  private readonly fallenFrom = new Map<string, number>();

  constructor(stored: Record<string, number> = {}) {
    this.values = new Map(Object.entries(stored));
  }

  get state(): Record<string, number> {
    return Object.fromEntries([...this.values, ...this.fallenFrom]);
  }

  has(key: string): boolean {
    return this.values.has(key);
  }

  /** What a counter has gained. `likelyMost` is what it could have gained since it last changed, beyond any one step. */
  gainOf(key: string, value: number, likelyMost: number): number {
    const [last, fallenFrom] = [this.values.get(key), this.fallenFrom.get(key)];
    this.values.set(key, value);
    if (last === undefined || value === last) return 0;
    if (value < last) {
      this.fallenFrom.set(key, last);
      return 0;
    }
    this.fallenFrom.delete(key);
    const from =
      fallenFrom === undefined
        ? last
        : value >= fallenFrom
          ? fallenFrom
          : last >= 0 && last <= MAX_RESTART && last < fallenFrom / 2
            ? 0
            : last;
    return value - from <= MAX_STEP + likelyMost ? value - from : 0;
  }
}
