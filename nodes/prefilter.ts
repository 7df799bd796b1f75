import { Prefilter } from '../src/analysis/prefilter';
import type { Waveform } from '../src/core/messages';
import { significant } from '../src/dsp/tools/numbers';
import { defineNode, follow, waveformPayload } from './shared/node';
import { perStream } from './shared/stage';
import { good } from './shared/status';

export = defineNode('prefilter', ({ settings }) =>
  perStream(
    () => new Prefilter(settings),
    (prefilter, msg) => {
      const block = prefilter.push(waveformPayload(msg) as Waveform);
      if (!block) return { outputs: [] };
      const { sampleRate } = block;
      return { outputs: [[follow(msg, block)]], status: () => good(`${significant(sampleRate, 5)} S/s`) };
    },
  ),
);
