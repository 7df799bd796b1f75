import { MAX_ORDERS } from '../core/size-limits';
import { TAU } from '../dsp/tools/complex';
import type { GridChange, HarmonicSetting, ToneSetting } from './scenario';
import type { Wander } from './wander';

const TURN_DEGREES = 360;
/** How often the drift is updated. Its steps are then too small to show in any result. */
const WANDER_STEPS_PER_SECOND = 500;

/** A seeded source of standard normal numbers: a Lehmer generator and the Box–Muller transform. */
export function gaussianNoise(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = ((Math.imul(seed, 0x9e3779b1) >>> 0) % (modulus - 1)) + 1;
  const uniform = (): number => (state = (state * 48_271) % modulus) / modulus;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(TAU * uniform());
}

/** The state of a balanced grid, stepped sample by sample. Its angle is continuous through every change of frequency. */
export class Grid {
  frequencyHz = 50;
  private targetHz = 50;
  private rocof = Infinity;
  /**
   * The angle in turns, split into whole turns and a fraction to keep its precision. Rational orders need both parts.
   */
  private wholeTurns = 0;
  private turns = 0;
  private samplesDone = 0;
  private state = {
    voltage: 0,
    current: 0,
    lag: 0,
    dc: 0,
    noise: 0,
    harmonics: [] as HarmonicSetting[],
    currentHarmonics: [] as HarmonicSetting[],
  };
  private tones = { settings: [] as ToneSetting[], sinceSample: 0 };
  private sag?: { scale: number; samplesLeft: number; phases?: number[] };

  constructor(
    private readonly sampleRate: number,
    private readonly noise: () => number,
    private readonly wander?: Wander,
  ) {
    wander?.moveTo(0);
  }

  /** The RMS of the current's fundamental. */
  get amperes(): number {
    return this.state.current;
  }

  /** Applies a change. Throws if the grid would have more than `MAX_ORDERS` harmonics. */
  apply({ frequency, rocof, inject, phaseJump = 0, sag, tones, ...levels }: GridChange): void {
    const given = Object.entries(levels).filter(([, value]) => value !== undefined);
    const state = { ...this.state, ...Object.fromEntries(given) };
    if (inject)
      state.harmonics = [...state.harmonics.filter(({ order, percent }) => order !== inject.order && percent), inject];
    if (state.harmonics.length > MAX_ORDERS)
      throw new Error(`The grid already has ${MAX_ORDERS} harmonics, which is the limit.`);
    this.state = state;
    if (tones) this.tones = { settings: tones, sinceSample: this.samplesDone };
    if (frequency !== undefined) {
      this.targetHz = frequency;
      this.rocof = rocof ?? Infinity;
      if (rocof === undefined) this.frequencyHz = frequency;
    }
    this.turns += phaseJump / TURN_DEGREES;
    if (sag)
      this.sag = {
        scale: sag.percent / 100,
        samplesLeft: Math.round((sag.duration * this.sampleRate) / 1000),
        phases: sag.phases,
      };
  }

  /** The present voltage sample of a phase, which counts from 0. */
  voltage(phase: number, lagTurns = phase / 3): number {
    const { sag, state } = this;
    const scale = sag && sag.samplesLeft > 0 && (sag.phases?.includes(phase + 1) ?? true) ? sag.scale : 1;
    return (
      state.dc +
      scale * this.tonesAt(lagTurns) +
      this.sample(state.voltage, scale * (this.wander?.voltage[phase] ?? 1), state.harmonics, lagTurns)
    );
  }

  current(phase: number, lagTurns = phase / 3): number {
    const { current, currentHarmonics, lag } = this.state;
    return this.sample(current, this.wander?.current[phase] ?? 1, currentHarmonics, lagTurns + lag / TURN_DEGREES);
  }

  advance(): void {
    const maxStepHz = this.rocof / this.sampleRate;
    const stepHz = Math.min(Math.max(this.targetHz - this.frequencyHz, -maxStepHz), maxStepHz);
    this.turns += (this.frequencyHz + stepHz / 2 + (this.wander?.frequencyHz ?? 0)) / this.sampleRate;
    this.frequencyHz += stepHz;
    const whole = Math.floor(this.turns);
    this.wholeTurns += whole;
    this.turns -= whole;
    if (this.sag) this.sag.samplesLeft--;
    if (++this.samplesDone % Math.ceil(this.sampleRate / WANDER_STEPS_PER_SECOND) === 0)
      this.wander?.moveTo(this.samplesDone / this.sampleRate);
  }

  private tonesAt(lagTurns: number): number {
    const { tones, samplesDone, sampleRate } = this;
    let percents = 0;
    for (const { frequency, percent, growth = 0 } of tones.settings) {
      const size =
        percent && Math.min(100, percent * Math.exp((growth * (samplesDone - tones.sinceSample)) / sampleRate));
      if (2 * frequency < sampleRate)
        percents += size * Math.cos(TAU * ((((frequency * samplesDone) / sampleRate) % 1) - lagTurns));
    }
    return (Math.SQRT2 * this.state.voltage * percents) / 100;
  }

  private sample(rms: number, scale: number, harmonics: readonly HarmonicSetting[], lagTurns: number): number {
    const wave = (order: number, degrees = 0): number =>
      Math.cos(TAU * (((order * this.wholeTurns) % 1) + order * (this.turns - lagTurns) + degrees / TURN_DEGREES));
    let total = wave(1, harmonics.find(({ order }) => order === 1)?.angle);
    for (const { order, percent, angle } of harmonics) {
      // A meter's anti-alias filter would remove what lies above half the sample rate.
      if (order !== 1 && 2 * order * this.frequencyHz < this.sampleRate)
        total += (percent / 100) * (this.wander?.harmonics ?? 1) * wave(order, angle);
    }
    return rms * (Math.SQRT2 * scale * total + (this.state.noise && (this.state.noise / 100) * this.noise()));
  }
}
