/** Lowers the rate of a recording that is too fast for a stream, such as a scope's. */
import type { TimedWaveform } from '../core/messages';
import { byName } from '../core/records';
import { MAX_STREAM_RATE } from '../core/size-limits';
import { significant } from '../dsp/tools/numbers';
import type { Chunks } from './reader';

/** At this rate, plain means change order 50 by 0.001 %, and take what would alias onto it down by 50 dB. */
const THINNED_RATE = 1e6;

/** Gives each run of samples as its mean. Chunks that are slow enough pass as they are. */
export async function* thinned(chunks: Chunks, warn: (text: string) => void): Chunks {
  let open: { sampleRate: number; totals: number[]; count: number; gap?: boolean } | undefined;
  for await (const chunk of chunks) {
    const { sampleRate, time, gap, ...rest } = chunk;
    const names = Object.keys(chunk.channels);
    if (sampleRate * names.length <= MAX_STREAM_RATE) {
      yield chunk;
      continue;
    }
    const factor = Math.ceil(sampleRate / Math.min(THINNED_RATE, MAX_STREAM_RATE / names.length));
    if (!open)
      warn(
        `The file’s ${significant(sampleRate / 1e6, 4)} MS/s were lowered to ${significant(sampleRate / factor / 1e3, 4)} kS/s, by means of ${factor} samples.`,
      );
    if (gap || open?.sampleRate !== sampleRate) open = { sampleRate, totals: names.map(() => 0), count: 0, gap };
    const { totals, count: before } = open;
    let count = 0;
    const channels = byName(names, (i) => {
      const means = [];
      let total = totals[i];
      count = before;
      for (const sample of chunk.channels[names[i]]) {
        total += sample;
        if (++count < factor) continue;
        means.push(total / factor);
        total = count = 0;
      }
      totals[i] = total;
      return means;
    });
    open.count = count;
    if (!channels[names[0]].length) continue;
    const block: TimedWaveform = {
      ...rest,
      sampleRate: sampleRate / factor,
      time: time + (1000 * ((factor - 1) / 2 - before)) / sampleRate,
      channels,
    };
    yield open.gap ? { ...block, gap: true } : block;
    open.gap = false;
  }
}
