import { type Complex, TAU, norm } from './complex';

/** The coefficients of 1, s and s², with s in radians per second. */
export type Quadratic = readonly [number, number, number];

/** A second-order section, from an analogue one by the bilinear transform. */
export class Biquad {
  private readonly b: Quadratic;
  private readonly a: Quadratic;
  private first = 0;
  private second = 0;

  /** The response at `exactHz` is that of the analogue section. */
  constructor(
    numerator: Quadratic,
    denominator: Quadratic,
    private readonly sampleRate: number,
    exactHz: number,
  ) {
    const k = (TAU * exactHz) / Math.tan((Math.PI * exactHz) / sampleRate);
    // A first-order section must not be given a second pole, which would lie on the unit circle.
    const digital = ([c0, c1, c2]: Quadratic): Quadratic =>
      denominator[2]
        ? [c0 + c1 * k + c2 * k * k, 2 * (c0 - c2 * k * k), c0 - c1 * k + c2 * k * k]
        : [c0 + c1 * k, c0 - c1 * k, 0];
    const [b, a] = [digital(numerator), digital(denominator)];
    this.b = [b[0] / a[0], b[1] / a[0], b[2] / a[0]];
    this.a = [1, a[1] / a[0], a[2] / a[0]];
  }

  /** Filters the first `count` values in place. */
  filter(values: Float64Array, count: number): void {
    const { 0: b0, 1: b1, 2: b2 } = this.b;
    const { 1: a1, 2: a2 } = this.a;
    let { first, second } = this;
    for (let k = 0; k < count; k++) {
      const input = values[k];
      const output = (values[k] = b0 * input + first);
      first = b1 * input - a1 * output + second;
      second = b2 * input - a2 * output;
    }
    this.first = first;
    this.second = second;
  }

  powerGainAt(frequencyHz: number): number {
    const angleRad = (TAU * frequencyHz) / this.sampleRate;
    const at = ([c0, c1, c2]: Quadratic): Complex => ({
      re: (c0 + c2) * Math.cos(angleRad) + c1,
      im: (c0 - c2) * Math.sin(angleRad),
    });
    return norm(at(this.b)) / norm(at(this.a));
  }
}
