import {
  add,
  type Complex,
  conjugate,
  divide,
  magnitude,
  multiply,
  norm,
  ONE,
  polar,
  scale,
  subtract,
} from '../tools/complex';
import { tabulate } from '../tools/lists';
import { Ring } from '../tools/ring';
import type { Resonators } from './resonators';
import { FastResonators } from './simd-resonators';
import { aliasDistance, type GridPoint, type Tuning } from './tuning';

/**
 * The distance to its alias, in orders, below which an order is parked (switched off): the two cannot be told apart.
 */
export const PARK_DISTANCE = 0.5;
/** The distance at which a parked order returns. It is larger, for hysteresis. */
const RETURN_DISTANCE = 0.65;

/** The size below which a state is cleared. It would decay into denormal numbers, which are a hundred times slower. */
export const VANISHED = 1e-100;
const DIVERGED = 1e60;
/** A very fast bank hides even more of what it lacks, but its error then shows only noise. */
const MIN_ERROR_GAIN = 0.15;

/** The parallel observer, for several channels at one frequency. Slot 0 is DC and slot i + 1 is order i. */
export class Bank {
  /** The fundamental's turn per sample. */
  stepRad = 0;
  /** How many of the model's orders, from the lowest, the sample rate can carry at this frequency. */
  orderCount: number;
  private slotOrders: Float64Array;
  private resonators: Resonators;
  private grid?: GridPoint;
  private knownErrorGain?: number;

  constructor(
    public tuning: Tuning,
    private readonly channelCount: number,
    stepRad: number,
  ) {
    this.slotOrders = Float64Array.from([0, ...tuning.model.orders]);
    this.orderCount = tuning.model.orders.length;
    this.resonators = new FastResonators(this.slotOrders.length, channelCount);
    this.tune(stepRad);
  }

  /** Goes on with a tuning that has more orders above the present ones. They start from zero. */
  widen(tuning: Tuning): void {
    const { channelCount, stepRad } = this;
    const states = tabulate(channelCount, (channel) =>
      tabulate(this.orderCount + 1, (slot) => this.phasor(channel, slot)),
    );
    const wide = new Bank(tuning, channelCount, stepRad);
    this.knownErrorGain = undefined;
    states.forEach((state, channel) => wide.load(channel, state));
    ({
      tuning: this.tuning,
      slotOrders: this.slotOrders,
      resonators: this.resonators,
      orderCount: this.orderCount,
      grid: this.grid,
    } = wide);
  }

  tune(stepRad: number): void {
    if (stepRad === this.stepRad) return;
    this.stepRad = stepRad;
    this.parkAliasedOrders();
    const grid = (this.grid = this.tuning.near(stepRad, this.orderCount, this.grid));
    this.resonators.tune(grid.table, stepRad - grid.stepRad, stepRad / grid.stepRad);
  }

  /**
   * Runs one channel over `samples[from]` up to but not including `samples[to]`. Returns `errorEnergy` plus the squared
   * errors. Each error also goes into `errors`.
   */
  run(channel: number, samples: Float64Array, from: number, to: number, errorEnergy = 0, errors?: Ring): number {
    return this.resonators.run(channel, samples, from, to, errorEnergy, errors);
  }

  /** The newest sample minus its prediction. */
  error(channel: number): number {
    return this.resonators.error(channel);
  }

  gain(slot: number): Complex {
    return this.resonators.gain(slot);
  }

  /** About the largest S between the low orders. It falls from 2 to 0.2 as the sample rate outgrows the orders. */
  get errorGain(): number {
    return (this.knownErrorGain ??= Math.max(
      MIN_ERROR_GAIN,
      ...[1.4, 1.55].map((order) => magnitude(this.sensitivity(order * this.stepRad)) || 0),
    ));
  }

  /** S: how a sine that turns by `turnRad` a sample passes from the signal into the error. It is 0 at every order. */
  sensitivity(turnRad: number): Complex {
    const z = polar(1, turnRad);
    let loop = ONE;
    for (let slot = 0; slot <= this.orderCount; slot++) {
      const root = polar(1, this.slotOrders[slot] * this.stepRad);
      const half = scale(multiply(this.gain(slot), root), 0.5);
      loop = add(loop, add(divide(half, subtract(z, root)), divide(conjugate(half), subtract(z, conjugate(root)))));
    }
    return divide(ONE, loop);
  }

  /** ŷ + j·q̂ before the newest sample was seen. */
  predicted(channel: number, slot: number): Complex {
    return this.resonators.phasor(channel, slot, 0);
  }

  /** ŷ + j·q̂ with the newest sample taken in. */
  phasor(channel: number, slot: number): Complex {
    return this.resonators.phasor(channel, slot, this.error(channel));
  }

  /** The mean square of a channel's estimated harmonics, without DC. */
  power(channel: number): number {
    let total = 0;
    for (let slot = 1; slot <= this.orderCount; slot++) total += norm(this.predicted(channel, slot));
    return total / 2;
  }

  /** Replaces a channel's state. Slots that are left out become zero. */
  load(channel: number, phasors: readonly Complex[]): void {
    this.resonators.load(channel, phasors);
  }

  /**
   * Goes over the newest `samples` again, twice, each time from the state turned back to their start. Each pass shrinks
   * the error as if that much more signal had come. Returns the last pass's mean squared error.
   */
  rebuild(channel: number, samples: Float64Array): number {
    const pass = (): number => {
      const turnedBack = Array.from({ length: this.orderCount + 1 }, (_, slot) =>
        multiply(this.phasor(channel, slot), polar(1, -this.slotOrders[slot] * this.stepRad * samples.length)),
      );
      this.load(channel, turnedBack);
      return this.run(channel, samples, 0, samples.length) / samples.length;
    };
    pass();
    return pass();
  }

  /** Clears channels whose state has vanished on a dead line, or was driven apart by an unstable frequency loop. */
  clearExtremes(): void {
    const { resonators } = this;
    for (let channel = 0; channel < this.channelCount; channel++) {
      const size =
        Math.abs(this.error(channel)) + Math.abs(resonators.value(channel, 0)) + Math.abs(resonators.value(channel, 1));
      if (size !== 0 && !(size > VANISHED && size < DIVERGED)) this.load(channel, []);
    }
  }

  private parkAliasedOrders(): void {
    const { slotOrders, stepRad } = this;
    while (this.orderCount > 1 && aliasDistance(slotOrders[this.orderCount], stepRad) < PARK_DISTANCE) {
      this.resonators.clear(this.orderCount--);
    }
    while (
      this.orderCount + 1 < slotOrders.length &&
      aliasDistance(slotOrders[this.orderCount + 1], stepRad) > RETURN_DISTANCE
    ) {
      this.orderCount++;
    }
  }
}
