import type { NodeStatus } from 'node-red';
import { type Waveform, durationMs } from '../src/core/messages';
import type { Flicker } from '../src/quality/flicker/flicker';
import { Flickermeter } from '../src/quality/flicker/flickermeter';
import { defineNode, followAll, waveformPayload } from './shared/node';
import { perStream } from './shared/stage';
import { doubtful, good, idle } from './shared/status';

/** The signal between two provisional results. */
const PROVISIONAL_MS = 1000;

function statusOf(result: Flicker | undefined): NodeStatus {
  const psts = Object.values(result?.channels ?? {}).flatMap(({ pst }) => pst ?? []);
  if (result?.flags.includes('unsynchronised')) return doubtful('no 50 or 60 Hz');
  if (!result || !psts.length) return idle(result?.flags.includes('gap') ? 'settling after a gap' : 'settling');
  const text = `Pst ${Math.max(...psts).toFixed(2)}${result.provisional ? ' so far' : ''}`;
  const flag = result.flags.find((name) => name !== 'start');
  return flag ? doubtful(`${text}, ${flag}`) : good(text);
}

export = defineNode('flicker', ({ node, settings }) =>
  perStream(
    () => ({ meter: new Flickermeter(settings), sinceMs: 0, newest: undefined as Flicker | undefined }),
    (stream, msg) => {
      const block = waveformPayload(msg) as Waveform;
      const results = stream.meter.push(block);
      stream.sinceMs += durationMs(block);
      const provisional = stream.sinceMs >= PROVISIONAL_MS ? stream.meter.provisional : undefined;
      if (provisional) stream.sinceMs = 0;
      stream.newest = provisional ?? results.at(-1) ?? stream.newest;
      return {
        outputs: [followAll(msg, results), followAll(msg, provisional ? [provisional] : [])],
        status: () => statusOf(stream.newest),
      };
    },
    { node, flush: ({ meter }) => [meter.flush()] },
  ),
);
