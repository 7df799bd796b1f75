/** The measurement of one unbroken window of at most 200 ms. Longer intervals are built from these. */
import { responseAt } from '../../analysis/filter-response';
import { withFields } from '../../core/copy';
import type { FilterResponse } from '../../core/messages';
import { norm } from '../../dsp/complex';
import { cycleMean, peakOf, sumOf } from '../../dsp/cycle-mean';
import { tabulate } from '../../dsp/lists';
import type { Layout } from './layout';
import type { Tone } from './metrics';
import { isClipped } from './wiring';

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

export interface BaseWindow extends Omit<Spectra, 'channels'> {
  readonly seconds: number;
  readonly rocof: number;
  readonly channels: readonly BaseChannel[];
  /** The mean of u·i for each phase, in the channels' own units. */
  readonly meanProducts: readonly number[];
  /** The same over exactly the window's own samples. It ripples if they are no whole cycles, but sums to the energy. */
  readonly plainProducts: readonly number[];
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
  const { voltages, scales, phases } = layout;
  const lineSquares = tabulate(voltages.length === 3 ? 3 : 0, (line) => {
    const a = voltages[line];
    const b = voltages[(line + 1) % 3];
    const scaleA = scales[a] / scales[voltages[0]];
    const scaleB = scales[b] / scales[voltages[0]];
    if (layout.circuit.lineToLine) return scaleA ** 2 * channels[a].meanSquare;
    const squares = scaleA ** 2 * channels[a].meanSquare + scaleB ** 2 * channels[b].meanSquare;
    return Math.max(0, squares - 2 * scaleA * scaleB * meanProduct(a, b));
  });
  const meanProducts = tabulate(phases.length, (p) => meanProduct(phases[p].voltage, phases[p].current));
  const plainProducts = tabulate(phases.length, (p) => plainProduct(phases[p].voltage, phases[p].current));
  const seconds = ownSamples / sampleRate;
  return withFields(spectra, { seconds, rocof, channels, meanProducts, plainProducts, lineSquares });
}
