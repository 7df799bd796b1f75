/** Finds rapid voltage changes in the half-cycle RMS, after IEC 61000-4-30. */
import { mean } from '../../dsp/tools/numbers';
import type { EventChanges, Moment } from '../event';
import type { HalfCycleValue } from '../supply';

/** A phase is steady if its values of this long all lie near their mean. */
const STEADY_MS = 1000;

interface Phase {
  readonly values: { readonly at: Moment; readonly rms: number; readonly disturbed: boolean }[];
  /** The RMS that is 100 %. */
  normal: number;
  steady: boolean;
  mean: number;
}

interface OpenChange {
  readonly start: Moment;
  /** Each phase's mean and normal level from before the change. */
  readonly before: readonly Pick<Phase, 'mean' | 'normal'>[];
  readonly phases: Set<number>;
  greatest: { change: number; percent: number };
  /** It began or ended a dip or a swell, which is reported in its place. */
  isVoid: boolean;
}

export class RapidChanges {
  private phases: Phase[] = [];
  private open?: OpenChange;
  private newest?: Moment;

  constructor(
    private readonly names: readonly string[],
    private readonly thresholdPercent: number,
  ) {}

  get openStarts(): Moment[] {
    return this.open && !this.open.isVoid ? [this.open.start] : [];
  }

  push({ phase: index, at, rms, percent, stepMs, disturbed }: HalfCycleValue, changes: EventChanges): void {
    if (disturbed && this.open) this.open.isVoid = true;
    if (!(percent > 0)) return;
    this.newest = at;
    const phase = (this.phases[index] ??= { values: [], normal: 0, steady: false, mean: NaN });
    const before = !this.open && this.isSteady && this.phases.map(({ mean, normal }) => ({ mean, normal }));
    phase.normal = (100 * rms) / percent;
    this.follow(phase, { at, rms, disturbed }, stepMs);
    if (before && !phase.steady) {
      const isVoid = phase.values.some((value) => value.disturbed);
      this.open = { start: at, before, phases: new Set([index]), greatest: { change: 0, percent }, isVoid };
    }
    const { open } = this;
    if (!open) return;
    const change = this.changeOf(open, index, rms);
    if (change >= this.thresholdPercent) open.phases.add(index);
    if (change > open.greatest.change) open.greatest = { change, percent };
    if (this.isSteady && at.elapsedMs - open.start.elapsedMs >= STEADY_MS - stepMs)
      this.close(phase.values[0].at, changes);
  }

  /** Ends a change that is going on, as incomplete, and waits for a steady voltage again. */
  end(changes: EventChanges): void {
    if (this.newest) this.close(this.newest, changes, true);
    this.phases = [];
  }

  private get isSteady(): boolean {
    return this.phases.length > 0 && this.phases.every(({ steady }) => steady);
  }

  private follow(phase: Phase, newest: Phase['values'][number], stepMs: number): void {
    const { values, normal } = phase;
    const count = Math.round(STEADY_MS / stepMs);
    values.splice(0, values.push(newest) - count);
    phase.mean = mean(values.map((value) => value.rms));
    const limit = (normal * this.thresholdPercent) / (this.open ? 200 : 100);
    // The count follows the frequency, so one value less must do.
    phase.steady = values.length >= count - 1 && values.every((value) => Math.abs(value.rms - phase.mean) <= limit);
  }

  private changeOf({ before }: OpenChange, index: number, rms: number): number {
    const steady = before.at(index);
    return steady ? (100 * Math.abs(rms - steady.mean)) / steady.normal : 0;
  }

  private close(end: Moment, changes: EventChanges, incomplete = false): void {
    const { open } = this;
    this.open = undefined;
    if (!open || open.isVoid) return;
    const { start, greatest, phases } = open;
    const lasting = this.phases.map(({ mean, values }, i) =>
      this.changeOf(open, i, incomplete ? values[values.length - 1].rms : mean),
    );
    const event = {
      type: 'rapid-change' as const,
      time: start.timeMs,
      duration: Math.max(0, end.elapsedMs - start.elapsedMs),
      ...greatest,
      steadyChange: lasting.reduce((most, change) => Math.max(most, change), 0),
      channels: this.names.filter((_, i) => phases.has(i)),
      ...(incomplete && { incomplete }),
    };
    changes.ended.push({ event, start, end });
  }
}
