import type { Waveform } from '../core/messages';
import { asFloats } from '../core/samples';
import { tabulate } from '../dsp/tools/lists';

/** A joint is a splice if its kink is this many times any in the cycle on each side, and over this share of the signal's range. */
const MIN_KINK_RATIO = 5;
const MIN_KINK_SHARE = 0.01;
const CYCLE_MS = 25;
const MAX_SAMPLES = 1200;
/** A first look at this many samples on each side clears nearly every joint. */
const GLANCE_SAMPLES = 8;

/** The largest second difference. */
function kinkOf(samples: Float64Array, from: number, to: number): number {
  let kink = 0;
  for (let k = from + 2; k < to; k++) kink = Math.max(kink, Math.abs(samples[k] - 2 * samples[k - 1] + samples[k - 2]));
  return kink;
}

function judge(before: readonly number[], after: readonly number[]): { roughness: number; spliced: boolean } {
  const samples = asFloats(before.concat(after));
  let lowest = Infinity;
  let highest = -Infinity;
  for (let k = 0; k < samples.length; k++) {
    lowest = Math.min(lowest, samples[k]);
    highest = Math.max(highest, samples[k]);
  }
  const range = highest - lowest;
  const at = before.length;
  const usual = Math.max(kinkOf(samples, 0, at), kinkOf(samples, at, samples.length));
  const joint = kinkOf(samples, at - 2, at + 2);
  return {
    roughness: range ? usual / range : Infinity,
    spliced: joint > MIN_KINK_RATIO * usual && joint > MIN_KINK_SHARE * range,
  };
}

/** Finds loss between blocks that have no stamps, by the jump that it leaves in the smoothest channel. */
export class SpliceDetector {
  private tails: number[][] = [];

  isSpliced({ channels, sampleRate }: Waveform): boolean {
    const count = Math.min(MAX_SAMPLES, Math.ceil((CYCLE_MS * sampleRate) / 1000));
    const all = Object.values(channels);
    const { tails } = this;
    this.tails = tabulate(all.length, (i) => all[i].slice(-count));
    if (tails.length !== all.length || Math.min(tails[0].length, all[0].length) < Math.max(GLANCE_SAMPLES, count / 2))
      return false;
    if (!all.some((samples, i) => judge(tails[i].slice(-GLANCE_SAMPLES), samples.slice(0, GLANCE_SAMPLES)).spliced))
      return false;
    return all
      .map((samples, i) => judge(tails[i], samples.slice(0, count)))
      .reduce((a, b) => (b.roughness < a.roughness ? b : a)).spliced;
  }
}
