import { type Complex, TAU } from '../tools/complex';
import { tabulate } from '../tools/lists';
import { Memo } from '../tools/memo';
import { type Model, placeDiscrete, polesAtSigma, uniformDiscrete } from './gains';
import { tableOf } from './resonators';

/** The relative spacing of the frequencies at which gains are computed. Gains cost O(n²), so all streams share them. */
const GRID_RATIO = 0.001;
const MAX_CACHED_GRID_POINTS = 512;

export interface GridPoint {
  readonly orderCount: number;
  readonly stepRad: number;
  readonly table: Float64Array;
}

/** The distance, in orders, from `order` to its alias about half the sample rate. At 0 they coincide. */
export const aliasDistance = (order: number, stepRad: number): number => TAU / stepRad - 2 * order;

/** A model and the rule for its gains at any frequency. It holds no signal state. */
export class Tuning {
  private readonly grid = new Memo<number, GridPoint>(MAX_CACHED_GRID_POINTS);
  private readonly wider = new Memo<number, Tuning>(4);

  private constructor(
    readonly model: Model,
    private readonly gainsOf: (model: Model, stepRad: number) => Complex[],
    /** σ, if every error decays as exp(−σωt). Only the paper's poles have one such rate. */
    readonly sigma?: number,
  ) {}

  static fromSigma(model: Model, sigma: number): Tuning {
    return new Tuning(model, (active, stepRad) => placeDiscrete(active, polesAtSigma(active, sigma), stepRad), sigma);
  }

  /**
   * A tuning with the given poles. They belong to the whole model, so every order must stay below half the sample rate.
   */
  static fromPoles(model: Model, poles: readonly Complex[]): Tuning {
    return new Tuning(model, (active, stepRad) => placeDiscrete(active, poles, stepRad));
  }

  static fromUniformGain(model: Model, gain: number): Tuning {
    return new Tuning(model, (active, stepRad) => uniformDiscrete(active, gain, stepRad));
  }

  /** The same σ with every whole order up to `highest`. All streams share it. Only for a tuning from σ. */
  widened(highest: number): Tuning {
    const model = { orders: tabulate(highest, (i) => i + 1), dc: this.model.dc };
    return this.wider.get(highest, () => new Tuning(model, this.gainsOf, this.sigma));
  }

  /** The grid point nearest to `stepRad`, for a bank of the lowest `orderCount` orders. It is mostly the `last` one. */
  near(stepRad: number, orderCount: number, last?: GridPoint): GridPoint {
    if (last?.orderCount === orderCount && Math.abs(stepRad - last.stepRad) < 0.49 * GRID_RATIO * stepRad) return last;
    const index = Math.round(Math.log(stepRad) / GRID_RATIO);
    const key = index * (this.model.orders.length + 1) + orderCount;
    return this.grid.get(key, () => this.compute(Math.exp(index * GRID_RATIO), orderCount));
  }

  private compute(stepRad: number, orderCount: number): GridPoint {
    const orders = this.model.orders.slice(0, orderCount);
    const gains = this.gainsOf({ orders, dc: this.model.dc }, stepRad);
    return { orderCount, stepRad, table: tableOf([0, ...orders], gains, stepRad) };
  }
}
