/** The spectra of a window that is shorter than 200 ms, from the bank's frames. */
import { responseAt } from '../../analysis/filter-response';
import { type FrameAngle, referenceAt, unwrapAngle } from '../../analysis/frames';
import type { Frame } from '../../core/messages';
import { asFloats, FREE_SLOT } from '../../core/samples';
import { cycleMean } from '../../dsp/spectrum/cycle-mean';
import { type Complex, multiply, ONE, TAU, wrapAngle } from '../../dsp/tools/complex';
import { zeros } from '../../dsp/tools/lists';
import { mean } from '../../dsp/tools/numbers';
import type { ChannelSpectrum, Spectra, WindowSamples } from './base-window';

/** The residual is taken from this many samples, which give it to about 5 % of itself. All would cost as much as the bank. */
const RESIDUAL_POINTS = 128;
/** Each point lies in its own slice of the window, at this share of it, so that no frequency falls in step. */
const SCRAMBLE = Array.from({ length: RESIDUAL_POINTS }, (_, p) => ((p * p * (Math.sqrt(5) - 1)) / 2) % 1);

export interface PlacedFrame {
  readonly frame: Frame;
  /** Of the frame's sample, counted from the window's first. */
  readonly index: number;
}

type AngledFrame = PlacedFrame & FrameAngle;

/** Turned back by the fundamental's angle, a harmonic stands still, while noise and interharmonics cancel. */
function averagePhasors(name: string, orders: readonly number[], frames: readonly AngledFrame[]) {
  const [re, im] = [zeros(orders.length), zeros(orders.length)];
  const weight = Math.SQRT1_2 / frames.length;
  for (const { frame, angleRad } of frames) {
    const { amplitude, phase } = frame.channels[name];
    const [amplitudes, phases] = [asFloats(amplitude, FREE_SLOT), asFloats(phase, FREE_SLOT + 1)];
    for (let i = 0; i < orders.length; i++) {
      const turnedRad = wrapAngle(phases[i] - orders[i] * angleRad);
      re[i] += weight * amplitudes[i] * Math.cos(turnedRad);
      im[i] += weight * amplitudes[i] * Math.sin(turnedRad);
    }
  }
  return { re, im };
}

/** Re Σ phasor · exp(jνφ). For the orders 1, 2, 3 … Horner's rule needs no trigonometry per order. */
function sumHarmonics(phasors: readonly Complex[], orders: readonly number[], angleRad: number): number {
  if (orders[orders.length - 1] !== orders.length || !orders.every(Number.isInteger))
    return phasors.reduce(
      (total, { re, im }, i) => total + re * Math.cos(orders[i] * angleRad) - im * Math.sin(orders[i] * angleRad),
      0,
    );
  const [cos, sin] = [Math.cos(angleRad), Math.sin(angleRad)];
  let [sumRe, sumIm] = [0, 0];
  for (let i = phasors.length - 1; i >= 0; i--) {
    const re = sumRe + phasors[i].re;
    const im = sumIm + phasors[i].im;
    sumRe = re * cos - im * sin;
    sumIm = re * sin + im * cos;
  }
  return sumRe;
}

/** The samples at which the residual is taken, each with the fundamental's angle from the next frame. */
function residualPoints({ ownSamples, sampleRate }: WindowSamples, frames: readonly AngledFrame[]) {
  const count = Math.min(RESIDUAL_POINTS, ownSamples);
  let f = 0;
  return SCRAMBLE.slice(0, count).map((share, p) => {
    const index = Math.floor(((p + share) * ownSamples) / count);
    while (f + 1 < frames.length && frames[f].index < index) f++;
    return {
      index,
      angleRad: frames[f].angleRad + (TAU * frames[f].frame.frequency * (index - frames[f].index)) / sampleRate,
    };
  });
}

/** Follows one segment from window to window. */
export class FrameSpectrum {
  /** Rational orders need the fundamental's whole turns. Whole orders are spared an angle that grows for months. */
  private lastAngle?: FrameAngle;
  private hasLocked = false;

  measure(input: WindowSamples, placed: readonly PlacedFrame[]): Spectra {
    const { layout, response, ownSamples } = input;
    const frames = this.withAngles(input, placed);
    const frequency = mean(frames.map(({ frame }) => frame.frequency));
    const firstNulls = frames.map(({ frame }) => frame.channels[layout.names[0]].amplitude.indexOf(null));
    const orders = layout.orders.slice(
      0,
      firstNulls.reduce((count, index) => (index < 0 ? count : Math.min(count, index)), Infinity),
    );
    const gains = orders.map((order) => (response ? responseAt(response, order * frequency) : ONE));
    const cycleSamples = input.sampleRate / frequency;
    const points = residualPoints(input, frames);

    const channels = layout.names.map((name, channel): ChannelSpectrum => {
      const settled = frames.filter(({ frame }) => frame.channels[name].settled !== false);
      const used = settled.length ? settled : frames;
      const { re, im } = averagePhasors(name, orders, used);
      const dc = cycleMean(
        input.channels[channel].subarray(-Math.max(ownSamples, Math.ceil(cycleSamples) + 1)),
        undefined,
        cycleSamples,
      );
      const phasors = gains.map((gain, i) => multiply(gain, { re: Math.SQRT2 * re[i], im: Math.SQRT2 * im[i] }));
      const samples = input.channels[channel].subarray(-ownSamples);
      const squares = points.map(
        ({ index, angleRad }) => (samples[index] - dc - sumHarmonics(phasors, orders, angleRad)) ** 2,
      );
      return { dc, re, im, residualSquare: mean(squares), settled: settled.length > 0 };
    });
    return { frequency, synchronised: this.isSynchronised(placed), spanSamples: ownSamples, channels };
  }

  /** A bank that is settling after a disturbance still knows the frequency. One that has never locked does not. */
  private isSynchronised(frames: readonly PlacedFrame[]): boolean {
    let synchronised = true;
    for (const { frame } of frames) {
      this.hasLocked = frame.state === 'locked' || (this.hasLocked && frame.state === 'settling');
      synchronised &&= this.hasLocked;
    }
    return synchronised;
  }

  private withAngles(
    { layout: { names, orders, reference } }: WindowSamples,
    frames: readonly PlacedFrame[],
  ): AngledFrame[] {
    const name = referenceAt(frames[0].frame, names[reference]);
    let earlier = this.lastAngle;
    const angled = frames.map((placed) => {
      earlier = unwrapAngle(placed.frame, placed.frame.channels[name].phase.at(orders.indexOf(1)) ?? 0, earlier);
      return { frame: placed.frame, index: placed.index, angleRad: earlier.angleRad };
    });
    this.lastAngle = orders.every(Number.isInteger) ? undefined : earlier;
    return angled;
  }
}
