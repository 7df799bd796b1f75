/** The spectra of a base window from a synchronous DFT of its samples. */
import { responseAt } from '../../analysis/filter-response';
import type { FilterResponse } from '../../core/messages';
import { MIN_CYCLES } from '../../dsp/spectrum/peak-frequency';
import type { Spectrum } from '../../dsp/spectrum/synchronous-dft';
import { type Complex, divide, multiply, norm, ONE, polar, TAU, wrapAngle } from '../../dsp/tools/complex';
import { tabulate } from '../../dsp/tools/lists';
import { bandsOf, signallingSquareOf } from './bands';
import type { Spectra, WindowSamples } from './base-window';
import { type FrequencyRange, type Guess, Synchroniser } from './synchroniser';

/** Multiplies each order's phasor by `factors`, in place. */
function turn({ re, im }: Spectrum, factors: readonly Complex[]): void {
  for (let i = 0; i < re.length; i++) {
    const real = re[i] * factors[i].re - im[i] * factors[i].im;
    im[i] = re[i] * factors[i].im + im[i] * factors[i].re;
    re[i] = real;
  }
}

/** exp(jν · angle) for each order. An order that follows the one before needs no trigonometry. */
function turnsOf(orders: readonly number[], angleRad: number): Complex[] {
  const step = polar(1, angleRad);
  let last = ONE;
  return tabulate(orders.length, (i) => {
    const follows = orders[i] - (i ? orders[i - 1] : 0) === 1;
    return (last = follows ? multiply(last, step) : polar(1, orders[i] * angleRad));
  });
}

/** Undoes what the prefilters did to the orders and the bins. */
function takeOutResponse(
  spectra: readonly Spectrum[],
  filters: readonly FilterResponse[],
  orders: readonly number[],
  frequencyHz: number,
  cycles: number,
): void {
  const factors = orders.map((order) => divide(ONE, responseAt(filters, order * frequencyHz)));
  const gains = spectra[0].binSquares.map((_, bin) => norm(responseAt(filters, (bin * frequencyHz) / cycles)));
  for (const spectrum of spectra) {
    turn(spectrum, factors);
    for (let bin = 1; bin < gains.length; bin++) spectrum.binSquares[bin] /= gains[bin];
  }
}

/** Follows one stream from window to window. */
export class DftSpectrum {
  private readonly synchroniser = new Synchroniser();
  /** The fundamental's angle at the end of the last window, with the whole turns that rational orders need. */
  private endAngleRad?: number;

  measure(input: WindowSamples, guess: Guess, range: FrequencyRange): Spectra {
    const { frequencyHz, cycles, length, orders, dft, spectrum, synchronised, note } = this.synchroniser.find(
      input,
      guess,
      range,
    );
    const spectra = tabulate(input.channels.length, (i) =>
      i === guess.reference ? spectrum : dft.transform(input.channels[i].subarray(-length)),
    );
    if (input.response) takeOutResponse(spectra, input.response, orders, frequencyHz, cycles);

    const stepRad = (TAU * frequencyHz) / input.sampleRate;
    const phaseRad = Math.atan2(spectrum.im[orders.indexOf(1)], spectrum.re[orders.indexOf(1)]);
    const expectedRad =
      this.endAngleRad === undefined ? phaseRad : this.endAngleRad + stepRad * (input.ownSamples - length / 2);
    const angleRad = expectedRad + wrapAngle(phaseRad - expectedRad);
    this.endAngleRad = orders.every(Number.isInteger) ? undefined : angleRad + (stepRad * length) / 2;
    const signallingHz = input.layout.installation?.signallingFrequency;
    const turnsBack = turnsOf(orders, -angleRad);

    const channels = tabulate(spectra.length, (channel) => {
      turn(spectra[channel], turnsBack);
      const { dc, re, im, binSquares, residualSquare } = spectra[channel];
      return {
        dc,
        re,
        im,
        residualSquare,
        bands: bandsOf(binSquares, cycles, frequencyHz, orders, (i) => re[i] ** 2 + im[i] ** 2),
        signallingSquare: signallingHz && signallingSquareOf(binSquares, (cycles * signallingHz) / frequencyHz),
      };
    });
    return {
      frequency: frequencyHz,
      synchronised,
      spanSamples: length,
      fragment: !synchronised && cycles < MIN_CYCLES,
      channels,
      note,
    };
  }
}
