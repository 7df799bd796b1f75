/** The measurement of one unbroken window of at most 200 ms. Longer intervals are built from these. */
import { responseAt } from '../../analysis/filter-response';
import { withFields } from '../../core/copy';
import type { FilterResponse } from '../../core/messages';
import { cycleMean, peakOf, sumOf } from '../../dsp/spectrum/cycle-mean';
import { norm } from '../../dsp/tools/complex';
import { tabulate, zeros } from '../../dsp/tools/lists';
import { isClipped } from './clipping';
import type { Layout } from './layout';
import type { Tone } from './metrics';

/** Ten cycles at 50 Hz and twelve at 60 Hz. */
export const BASE_WINDOW_MS = 200;

/** What a DFT shows between the orders. All are mean squares. */
export interface Bands {
  /** Of the two bins beside each order, which complete its subgroup. */
  readonly sideSquares: readonly number[];
  /** Entry h lies between the orders h and h + 1. */
  readonly interharmonicSquares: readonly number[];
  readonly tone: Tone | null;
}

export interface ChannelSpectrum {
  readonly dc: number;
  /** RMS phasors against the reference's fundamental, for the orders that the rate carries. */
  readonly re: readonly number[];
  readonly im: readonly number[];
  readonly residualSquare: number;
  /** Absent in a spectrum from the bank. */
  readonly bands?: Bands;
  /** At the installation's signalling frequency. */
  readonly signallingSquare?: number;
  /** Only in a spectrum from the bank: whether it rests on settled frames. */
  readonly settled?: boolean;
}

/** The spectra of all channels, from a DFT or from the bank's frames. */
export interface Spectra {
  readonly frequency: number;
  /** The frequency is that of a fundamental in the signal. */
  readonly synchronised: boolean;
  /** How many of the newest samples they rest on. */
  readonly spanSamples: number;
  /** There were too few cycles to find the frequency, so they count only if the window has nothing better. */
  readonly fragment?: boolean;
  readonly channels: readonly ChannelSpectrum[];
  readonly note?: string;
}

export interface BaseChannel extends ChannelSpectrum {
  readonly meanSquare: number;
  /** NaN behind a filter that changes the waveform's shape. */
  readonly peak: number;
  readonly clipped: boolean;
}

/** In SI units. */
export interface PhasePower {
  /** The mean of u·i over whole cycles. */
  active: number;
  /** The same over exactly the window's own samples. It ripples if they are no whole cycles, but sums to the energy. */
  plainActive: number;
  reactive: number;
  readonly activeByOrder: number[];
  /** The mean squares of its voltage and of that voltage's fundamental. */
  readonly voltageSquare: number;
  readonly fundamentalSquare: number;
}

export interface BaseWindow extends Omit<Spectra, 'channels'> {
  readonly seconds: number;
  readonly rocof: number;
  readonly channels: readonly BaseChannel[];
  readonly phases: readonly PhasePower[];
  /** The mean square of each line voltage, in the unit of the first phase. */
  readonly lineSquares: readonly number[];
}

/** The samples of a segment up to the end of a base window. */
export interface WindowSamples {
  readonly layout: Layout;
  readonly sampleRate: number;
  readonly response?: readonly FilterResponse[];
  /** They begin before the window, so that it can be completed to whole cycles. */
  readonly channels: readonly Float64Array[];
  /** How many of them, from the newest, are the window's own. */
  readonly ownSamples: number;
}

/** Adds to the spectra what comes from the samples themselves: RMS, peak and power. */
export function measureBaseWindow(input: WindowSamples, spectra: Spectra, rocof: number): BaseWindow {
  const { layout, sampleRate, response, ownSamples } = input;
  const cycleSamples = sampleRate / spectra.frequency;
  const length = Math.max(ownSamples, Math.ceil(cycleSamples) + 1);
  const samples = tabulate(input.channels.length, (i) => input.channels[i].subarray(-length));
  const losses = response && layout.orders.map((order) => 1 - norm(responseAt(response, order * spectra.frequency)));

  /** What a prefilter took out of the mean of a product of two channels. */
  function filteredOut(a: number, b: number): number {
    const first = spectra.channels[a];
    const second = spectra.channels[b];
    let total = 0;
    for (let i = 0; losses && i < first.re.length; i++)
      total += losses[i] * (first.re[i] * second.re[i] + first.im[i] * second.im[i]);
    return total;
  }
  const meanProduct = (a: number, b: number): number =>
    cycleMean(samples[a], samples[b], cycleSamples) + filteredOut(a, b);
  const plainProduct = (a: number, b: number): number =>
    sumOf(samples[a], samples[b], samples[a].length - ownSamples, samples[a].length) / ownSamples + filteredOut(a, b);

  const reshaped = response?.some(({ lowPass, highPass }) => lowPass ?? highPass);
  const channels = tabulate(samples.length, (i) => {
    const spectrum = spectra.channels[i];
    const meanSquare = Math.max(0, meanProduct(i, i));
    const clipped = isClipped(samples[i], cycleSamples, spectrum.dc, Math.sqrt(meanSquare - spectrum.dc ** 2));
    return withFields(spectrum, { meanSquare, peak: reshaped ? NaN : peakOf(samples[i]), clipped });
  });
  const { voltages, scales, circuit } = layout;
  const first = layout.orders.indexOf(1);
  /** The mean square of a voltage, in V². Each pair of its channels is multiplied once. */
  const squareOf = (voltage: Terms): number =>
    Math.max(
      0,
      sumOver(voltage, (a) =>
        sumOver(voltage, (b) => (a === b ? channels[a].meanSquare : a < b ? 2 * meanProduct(a, b) : 0)),
      ),
    );

  function powerOf(voltage: Terms, current: number): PhasePower {
    const i = channels[current];
    const re = zeros(i.re.length);
    const im = zeros(i.re.length);
    const activeByOrder = zeros(i.re.length);
    for (const { channel, factor } of voltage)
      for (let k = 0; k < re.length; k++) {
        re[k] += factor * channels[channel].re[k];
        im[k] += factor * channels[channel].im[k];
      }
    const scale = scales[current];
    for (let k = 0; k < re.length; k++) activeByOrder[k] = scale * (re[k] * i.re[k] + im[k] * i.im[k]);
    return {
      active: scale * sumOver(voltage, (u) => meanProduct(u, current)),
      plainActive: scale * sumOver(voltage, (u) => plainProduct(u, current)),
      reactive: scale * (im[first] * i.re[first] - re[first] * i.im[first]) || 0,
      activeByOrder,
      voltageSquare: squareOf(voltage),
      fundamentalSquare: re[first] ** 2 + im[first] ** 2 || 0,
    };
  }

  const term = (channel: number, factor = 1): Terms[number] => ({ channel, factor: factor * scales[channel] });
  const lineSquares = tabulate(voltages.length === 3 ? 3 : Number(circuit.wiring === 'split-phase'), (k) => {
    const line = circuit.lineToLine ? [term(voltages[k])] : [term(voltages[k]), term(voltages[(k + 1) % 3], -1)];
    return squareOf(line) / scales[voltages[0]] ** 2;
  });
  // Three wires have no neutral, so each phase is taken against an artificial star point: u1 = (u12 − u31) / 3.
  const phases = layout.phases.map(({ voltage, current }, k) =>
    powerOf(
      circuit.lineToLine ? [term(voltage, 1 / 3), term(voltages[(k + 2) % 3], -1 / 3)] : [term(voltage)],
      current,
    ),
  );
  if (circuit.earthVoltages) {
    const starPoint = layout.earthVoltages.map((channel) => term(channel, 1 / 3));
    for (const { current } of layout.phases) shareAmong(phases, powerOf(starPoint, current));
  }
  return withFields(spectra, { seconds: ownSamples / sampleRate, rocof, channels, phases, lineSquares });
}

/** A voltage as a sum of channels, each times a factor that gives volts. */
type Terms = readonly { readonly channel: number; readonly factor: number }[];

function sumOver(terms: Terms, valueOf: (channel: number) => number): number {
  let total = 0;
  for (const { channel, factor } of terms) total += factor * valueOf(channel);
  return total;
}

/** What returns through earth, as from the centre tap of a high-leg supply, belongs to no phase. All get an equal part. */
function shareAmong(phases: readonly PhasePower[], residual: PhasePower): void {
  for (const phase of phases) {
    for (const part of ['active', 'plainActive', 'reactive'] as const) phase[part] += residual[part] / phases.length;
    residual.activeByOrder.forEach((watts, k) => (phase.activeByOrder[k] += watts / phases.length));
  }
}
