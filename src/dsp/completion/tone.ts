import { Bank, VANISHED } from '../observer/bank';
import { Timing } from '../timing';
import { conjugate, magnitude, norm, scale, ZERO } from '../tools/complex';
import { clamp } from '../tools/numbers';
import { Ring } from '../tools/ring';

/**
 * One more resonator, for a sine between the orders. Its value is taken off the samples before the bank sees them, so
 * the bank's error e holds S times what is left of the sine. With θ the tone's turn per sample:
 *
 *     c ← c·exp(jθ) + 2μ·e / S          θ ← θ + μ/4 · (the angle of that correction)
 *
 * The amplitude's error then decays by μ a sample, and the frequency loop is critically damped. Both are slow beside
 * the bank, which keeps its own poles. The corrections of a tick are summed, and applied at its end.
 */

/** μ over the nominal frequency: 25/s at 50 Hz. */
const SPEED = 0.5;
/** Near an order S is small. Below this share of the bank's error gain, 1 / S is no longer followed, so that the loop stays stable. */
export const MIN_SENSITIVITY = 0.25;
/** Below this share of its recent peak a tone is fading or keyed off, and its frequency is held. */
const MIN_STEERING_SHARE = 0.3;
/** Two loops at full speed would ring, so a tone slows down within this distance of a stronger one. */
const CROWDED = { orders: 0.5, minShare: 0.35 };
const PEAK_CYCLES = 250;

export class Tone {
  /** c at the newest sample. */
  re = 0;
  im = 0;
  /** It stands out from the noise, so frames give it. */
  isHeard = false;
  /** For how many cycles it has not been heard, or has lain on an order. */
  silentCycles = 0;

  private cos = 1;
  private sin = 0;
  private gain = ZERO;
  private readonly fullSpeed: number;
  private speed: number;

  /** `peak` is the amplitude that it is expected to reach. */
  constructor(
    public turnRad: number,
    private peak: number,
    timing: Timing,
  ) {
    this.speed = this.fullSpeed = SPEED / timing.cycleSamples;
    this.steer(0);
  }

  get amplitude(): number {
    return magnitude(this);
  }

  /** Turns c through `count` samples, and takes its value off each. */
  subtractFrom(samples: Float64Array, count: number): void {
    const { cos, sin } = this;
    let { re, im } = this;
    for (let k = 0; k < count; k++) {
      const turned = re * cos - im * sin;
      im = re * sin + im * cos;
      samples[k] -= re = turned;
    }
    this.re = re;
    this.im = im;
  }

  /** Corrects c for the newest `count` errors, and θ too if it `maySteer`. */
  learn(errors: Ring, count: number, maySteer: boolean): void {
    const { cos, sin, gain, re, im, peak } = this;
    let sumRe = 0;
    let sumIm = 0;
    for (let ago = count - 1; ago >= 0; ago--) {
      const turned = sumRe * cos - sumIm * sin;
      sumIm = sumRe * sin + sumIm * cos;
      sumRe = turned + errors.ago(ago);
    }
    const stepRe = gain.re * sumRe - gain.im * sumIm;
    const stepIm = gain.re * sumIm + gain.im * sumRe;
    const square = re * re + im * im;
    if (maySteer && square > (MIN_STEERING_SHARE * peak) ** 2)
      this.steer(((this.speed / 4) * (stepIm * re - stepRe * im)) / square);
    this.re += stepRe;
    this.im += stepIm;
  }

  /** Call it once a cycle. Its peak never falls below `floor`, so that noise does not steer it. `apartOrders` is its distance from the nearest stronger tone. */
  refresh(bank: Bank, floor: number, apartOrders = Infinity): void {
    this.speed = this.fullSpeed * clamp(apartOrders / CROWDED.orders, CROWDED.minShare, 1);
    const sensitivity = bank.sensitivity(this.turnRad);
    this.gain = scale(
      conjugate(sensitivity),
      (2 * this.speed) / Math.max(norm(sensitivity), (MIN_SENSITIVITY * bank.errorGain) ** 2),
    );
    this.peak = Math.max(this.amplitude, this.peak * (1 - 1 / PEAK_CYCLES), floor / MIN_STEERING_SHARE);
    if (!(this.amplitude > VANISHED)) this.re = this.im = 0;
  }

  /** The RMS of the noise in c, for a white error of this power. */
  noiseFor(errorPower: number): number {
    return Math.sqrt(2 * this.speed * errorPower);
  }

  private steer(byRad: number): void {
    this.turnRad += byRad;
    this.cos = Math.cos(this.turnRad);
    this.sin = Math.sin(this.turnRad);
  }
}
