/** Energy registers, as an electricity meter has them. */
import { byName } from '../../core/records';
import { NUMBER, VERSION_1, checker, objectOf, recordOf } from '../../core/schema';
import { clamp } from '../../dsp/tools/numbers';
import { HOUR_MS } from '../../time/timestamps';

export const ENERGY_REGISTERS = ['imported', 'exported', 'reactiveImported', 'reactiveExported'] as const;
/** Running totals over all phases, in Wh and varh. Reactive energy is imported while the current lags. */
export type Energy = Record<(typeof ENERGY_REGISTERS)[number], number>;

/** A store on disk lags by up to this long. */
const MAX_UNSAVED_SECONDS = 90;

/** Version 1 of the stored form. */
export interface EnergyState {
  version: 1;
  counted: Energy;
  /** The most that may have been shown by the time of a crash. The registers stand there until the count has caught up. */
  floor: Energy;
  /** A meter's own counters, as they stood then. */
  counters?: Record<string, number>;
}

export const energyOf = (valueOf: (register: keyof Energy, index: number) => number): Energy =>
  byName(ENERGY_REGISTERS, (i) => valueOf(ENERGY_REGISTERS[i], i)) as Energy;

/** The energy of a mean power. It is exact if the power kept its direction. */
export const energyFrom = (
  { active, reactive }: { active: number; reactive?: number | null },
  durationMs: number,
): Energy =>
  energyOf((_, i) => (Math.max(0, [active, -active, reactive ?? 0, -(reactive ?? 0)][i]) * durationMs) / HOUR_MS);

export const addEnergy = (a: Energy | undefined, b: Energy | undefined): Energy | undefined =>
  a && b ? energyOf((register) => a[register] + b[register]) : (a ?? b);

const ENERGY = objectOf(
  byName(ENERGY_REGISTERS, () => ({ type: 'number', minimum: 0, description: 'a number from 0 up' })),
);
export const checkEnergyState = checker(
  'The stored energy',
  objectOf(
    {
      version: VERSION_1,
      counted: ENERGY,
      floor: ENERGY,
    },
    { counters: recordOf(NUMBER) },
  ),
);

/** The total over all phases in one window, so that one phase's export offsets another's import. */
export interface Flow {
  readonly seconds: number;
  /** Means over whole cycles, which give the direction. */
  readonly watts: number;
  readonly vars: number;
  /** The plain sum of u·i. */
  readonly joules: number;
}

export class EnergyRegisters {
  /** The part of the sum of u·i that is not yet counted. It stays below the energy of about a cycle. */
  private carriedJoules = 0;
  private counted?: Energy;
  private readonly floor?: Energy;
  /** The recent highest flow into each register, in W and var. */
  private flows = energyOf(() => 0);

  /** Throws if `stored` is not a state that this release can read. */
  constructor(stored?: unknown) {
    if (stored === undefined) return;
    checkEnergyState(stored);
    ({ counted: this.counted, floor: this.floor } = stored as EnergyState);
  }

  get values(): Energy {
    return energyOf((register) => Math.max(this.counted?.[register] ?? 0, this.floor?.[register] ?? 0));
  }

  get state(): EnergyState | undefined {
    const { counted, values, flows } = this;
    const floorOf = (register: keyof Energy): number =>
      Math.max(values[register], (counted?.[register] ?? 0) + (flows[register] * MAX_UNSAVED_SECONDS) / 3600);
    return counted && { version: 1, counted, floor: energyOf(floorOf) };
  }

  /**
   * A window that is no whole number of cycles holds some energy that only swings to and fro. So the sum of u·i counts
   * only in the direction of the mean power, and the rest is carried to the next window.
   */
  add({ seconds, watts, vars, joules }: Flow): void {
    const mostJoules = 2 * watts * seconds;
    const countedJoules = clamp(this.carriedJoules + joules, Math.min(0, mostJoules), Math.max(0, mostJoules));
    this.carriedJoules += joules - countedJoules;
    this.addEnergy(energyFrom({ active: countedJoules / seconds, reactive: vars }, 1000 * seconds), seconds);
  }

  addEnergy(gained: Energy, seconds: number): void {
    const kept = Math.exp(-seconds / MAX_UNSAVED_SECONDS);
    this.counted = addEnergy(this.counted, gained);
    this.flows = energyOf((register) => Math.max((3600 * gained[register]) / seconds, kept * this.flows[register]));
  }

  /** Nothing more will be shown, so the state needs no room for it. */
  stop(): void {
    this.flows = energyOf(() => 0);
  }
}
