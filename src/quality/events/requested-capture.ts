import { durationMs, sampleCount, type TimedWaveform } from '../../core/messages';
import { MAX_SAMPLES } from '../../core/size-limits';
import type { VoltageEvent } from '../event';
import { SupplyMonitor } from '../supply';
import { RecentSamples } from './recent-samples';

/** Gathers the cycles that follow a request for a capture. */

/** Ten cycles, also when the frequency is somewhat below the nominal one. */
const CYCLES = 12;

export class RequestedCapture {
  private open?: { readonly samples: RecentSamples; readonly timeMs: number };

  /** Gives the capture once it is whole. After a gap it begins again, and at the stream's end it gives what it has. */
  push(block: TimedWaveform, { frequencyHz, lowestPercent }: SupplyMonitor): VoltageEvent | undefined {
    if (!this.open || block.gap) this.open = { samples: new RecentSamples(block), timeMs: block.time };
    const { samples, timeMs } = this.open;
    samples.append(block);
    const wanted = Math.ceil((CYCLES * block.sampleRate) / (frequencyHz || 50));
    const isWhole = samples.buffer.end >= wanted;
    const room = Math.floor(MAX_SAMPLES / samples.names.length);
    if (!isWhole && !block.last && samples.buffer.end < room) return undefined;
    const waveform = samples.cut(0, Math.min(wanted, room), timeMs);
    return {
      type: 'capture',
      time: timeMs,
      duration: durationMs(waveform),
      percent: lowestPercent,
      channels: [...samples.names],
      ...(sampleCount(waveform) < wanted && { incomplete: true }),
      waveform,
    };
  }
}
