/** Finds the frequency at which a base window holds whole cycles. */
import { bandwidthHz } from '../../analysis/filter-response';
import { PARK_DISTANCE } from '../../dsp/observer/bank';
import { sumOf } from '../../dsp/spectrum/cycle-mean';
import { interpolatePeak, MIN_CYCLES, strongestBin } from '../../dsp/spectrum/peak-frequency';
import { type Spectrum, SynchronousDft } from '../../dsp/spectrum/synchronous-dft';
import { significant } from '../../dsp/tools/numbers';
import { BASE_WINDOW_MS, type WindowSamples } from './base-window';

/** A window has ten cycles on a 50 Hz grid and twelve on a 60 Hz grid, however far the frequency is off. */
const GRIDS = [
  { fromHz: 39, toHz: 55, cycles: 10 },
  { fromHz: 55, toHz: 75, cycles: 12 },
];
/** A capture that is short of two or three cycles by this share counts as that many. The fit makes up for it. */
const MAX_SHORTFALL = 0.015;
const MAX_ROUNDS = 4;
/** A correction below this many bins leaves no error worth another round. */
const CLOSE_ENOUGH_BINS = 0.005;
/** With more spread, the amplitude has changed so much that the frequency of an earlier window is the better one. */
const MAX_SPREAD = 0.1;
const MAX_HELD_WINDOWS = 5;
/** A fundamental has this share of the AC power, and this share of the power below order 2. */
const MIN_SHARE = 0.01;
const MIN_SHARE_NEARBY = 0.5;
/** A burst spreads its fundamental over all bins below order 2, which together must then have this share. */
const MIN_BURST_SHARE = 0.3;
/** A frequency beyond the range is named if it has this share of the AC power. */
const MIN_NAMED_SHARE = 0.5;
/** Below this share of an earlier fundamental, such a frequency is a line that rings down after a trip. */
const MAX_RINGING_SHARE = 0.7;

export interface FrequencyRange {
  readonly minHz: number;
  readonly maxHz: number;
}

/** What the bank's frames say of a window. */
export interface Guess {
  readonly frequencyHz: number;
  readonly locked: boolean;
  /** The channel that gives the frequency. */
  readonly reference: number;
  /** How many of the newest samples belong to the interval that is being measured. */
  readonly intervalSamples: number;
}

/** A DFT that fits a window, and the reference channel's spectrum. */
export interface Synchronisation {
  readonly frequencyHz: number;
  readonly cycles: number;
  readonly length: number;
  /** Those of the bank's orders that the rate carries. */
  readonly orders: readonly number[];
  readonly dft: SynchronousDft;
  readonly spectrum: Spectrum;
  readonly synchronised: boolean;
  readonly note?: string;
}

/** The whole cycles to transform at `frequencyHz`, and the samples that hold them. */
function spanAt({ sampleRate, channels, layout }: WindowSamples, intervalSamples: number, frequencyHz: number) {
  const cycleSamples = sampleRate / frequencyHz;
  const gridHz = layout.installation?.nominalFrequency ?? frequencyHz;
  const standard = GRIDS.find(({ fromHz, toHz }) => gridHz >= fromHz && gridHz < toHz)?.cycles;
  const full = standard ?? Math.round((frequencyHz * BASE_WINDOW_MS) / 1000);
  const isCutShort = intervalSamples < (0.95 * BASE_WINDOW_MS * sampleRate) / 1000;
  const wanted = Math.max(MIN_CYCLES, isCutShort ? Math.min(full, Math.round(intervalSamples / cycleSamples)) : full);
  const held = (channels[0].length + 0.5) / cycleSamples;
  const available = Math.floor(held > 1 && held < MIN_CYCLES ? held * (1 + MAX_SHORTFALL) : held);
  const cycles = Math.max(1, Math.min(wanted, available));
  return {
    cycles,
    cycleSamples,
    whole: available > 0,
    length: Math.min(channels[0].length, Math.round(cycles * cycleSamples)),
  };
}

/** The shares of the AC power that the fundamental, and all bins below order 2, have. */
function sharesOf({ re, im, binSquares, residualSquare }: Spectrum, orders: readonly number[], cycles: number) {
  let fundamental = 0;
  let nearby = 0;
  let total = residualSquare;
  for (let i = 0; i < orders.length; i++) {
    const square = re[i] ** 2 + im[i] ** 2;
    total += square;
    if (orders[i] === 1) fundamental = square;
  }
  for (let bin = 1; bin < Math.min(2 * cycles, binSquares.length); bin++) nearby += binSquares[bin];
  return { fundamental: fundamental / total, nearby: (fundamental + nearby) / total };
}

/** Follows one stream. The frequency loop gives the first guess, and the samples themselves the answer. */
export class Synchroniser {
  private steady = { frequencyHz: NaN, windowsAgo: Infinity };
  /** The highest mean square that the fundamental has had. */
  private peakSquare = 0;

  find(input: WindowSamples, guess: Guess, range: FrequencyRange): Synchronisation {
    const heldHz = ++this.steady.windowsAgo <= MAX_HELD_WINDOWS ? this.steady.frequencyHz : undefined;
    const fallbackHz = guess.locked ? guess.frequencyHz : (heldHz ?? guess.frequencyHz);
    const samples = input.channels[guess.reference].subarray(
      -Math.max(input.ownSamples, spanAt(input, guess.intervalSamples, fallbackHz).length),
    );
    const attempt = (startHz: number): Synchronisation | undefined => {
      const peak = this.refine(input, guess, startHz, range);
      if (!peak) return undefined;
      const holds = peak.spread > MAX_SPREAD && heldHz !== undefined;
      const found = this.transform(input, guess, holds ? heldHz : peak.frequencyHz, holds);
      if (found.synchronised && peak.spread <= MAX_SPREAD)
        this.steady = { frequencyHz: peak.frequencyHz, windowsAgo: 0 };
      return found.synchronised ? found : undefined;
    };
    const strongest = (minHz: number, maxHz: number) =>
      strongestBin(samples, minHz / input.sampleRate, maxHz / input.sampleRate);

    const found =
      attempt(guess.frequencyHz) ?? attempt(strongest(range.minHz, range.maxHz).frequency * input.sampleRate);
    if (found) return this.remembered(found);
    const fallback = this.transform(input, guess, fallbackHz, heldHz !== undefined);
    const isShort = fallback.cycles < MIN_CYCLES;
    const { frequency, share } = strongest(0, input.sampleRate / 2);
    const likelyHz = frequency * input.sampleRate;
    const isRinging =
      sumOf(samples, samples, 0, samples.length) / samples.length < MAX_RINGING_SHARE ** 2 * this.peakSquare;
    const isBeyond = !isShort && share > MIN_NAMED_SHARE && (likelyHz < range.minHz || likelyHz > range.maxHz);
    const isKnown = isShort ? guess.locked : heldHz !== undefined && !isBeyond;
    return {
      ...fallback,
      synchronised: fallback.synchronised && isKnown,
      note: isBeyond && !isRinging ? beyondRange(likelyHz, range) : undefined,
    };
  }

  private remembered(found: Synchronisation): Synchronisation {
    const [{ re, im }, first] = [found.spectrum, found.orders.indexOf(1)];
    this.peakSquare = Math.max(this.peakSquare, re[first] ** 2 + im[first] ** 2);
    return found;
  }

  /** Moves from `frequencyHz` to the peak of the spectrum. Nothing if there is none in the range, or too few cycles. */
  private refine(input: WindowSamples, guess: Guess, frequencyHz: number, { minHz, maxHz }: FrequencyRange) {
    for (let round = 1; ; round++) {
      const { cycles, cycleSamples, length } = spanAt(input, guess.intervalSamples, frequencyHz);
      if (cycles < MIN_CYCLES) return undefined;
      const { offset, spread } = interpolatePeak(
        input.channels[guess.reference].subarray(-length),
        cycleSamples,
        cycles,
      );
      frequencyHz *= 1 + offset / cycles;
      if (!(frequencyHz > minHz / 2 && frequencyHz < Math.min(2 * maxHz, input.sampleRate / 2.5))) return undefined;
      if (Math.abs(offset) > CLOSE_ENOUGH_BINS && round < MAX_ROUNDS) continue;
      return frequencyHz >= 0.999 * minHz && frequencyHz <= 1.001 * maxHz ? { frequencyHz, spread } : undefined;
    }
  }

  private transform(input: WindowSamples, guess: Guess, frequencyHz: number, mayBeBurst: boolean): Synchronisation {
    const { cycles, cycleSamples, length, whole } = spanAt(input, guess.intervalSamples, frequencyHz);
    const highestOrder = Math.min((cycleSamples - PARK_DISTANCE) / 2, bandwidthHz(input.response ?? []) / frequencyHz);
    const orders = input.layout.orders.slice(
      0,
      1 + input.layout.orders.findLastIndex((order) => order <= Math.max(1, highestOrder)),
    );
    const dft = new SynchronousDft(length, cycleSamples, cycles, orders);
    const spectrum = dft.transform(input.channels[guess.reference].subarray(-length));
    const { fundamental, nearby } = sharesOf(spectrum, orders, cycles);
    const standsOut = fundamental >= MIN_SHARE && fundamental >= MIN_SHARE_NEARBY * nearby;
    const synchronised = whole && (standsOut || (mayBeBurst && nearby >= MIN_BURST_SHARE));
    return { frequencyHz, cycles, length, orders, dft, spectrum, synchronised };
  }
}

const beyondRange = (likelyHz: number, { minHz, maxHz }: FrequencyRange): string =>
  `The signal's frequency is about ${significant(likelyHz, 3)} Hz, outside the range of ${significant(minHz, 4)} to ${significant(maxHz, 4)} Hz. Check the sample rate, or set the bank's frequency.`;
