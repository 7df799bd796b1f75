import { Analyser } from '../src/analysis/analyser';
import type { Waveform } from '../src/core/messages';
import { plural } from '../src/core/text';
import { estimateResult } from './shared/estimate';
import { firstWiresOf } from './shared/hooks';
import { defineNode, follow, waveformPayload } from './shared/node';
import { perStream } from './shared/stage';
import { doubtful, good } from './shared/status';

export = defineNode('bank', ({ RED, node, settings, warnOnce }) => {
  /** Whether every wire leads to an FLL node, which runs the bank itself and makes a run here needless. */
  function feedsOnlyFlls(): boolean {
    const targets = firstWiresOf(node);
    return targets.length > 0 && targets.every((id) => RED.nodes.getNode(id)?.type === 'msogi-fll');
  }

  return perStream(
    () => new Analyser({ bank: settings, fll: false }),
    (analyser, msg) => {
      const waveform = waveformPayload(msg) as Waveform;
      const skips = feedsOnlyFlls();
      const estimate = skips ? analyser.pass(waveform) : analyser.push(waveform);
      const { warning } = analyser;
      const orderCount = estimate.orders.length;
      warnOnce(warning);
      if (!skips) return estimateResult(msg, estimate, warning, () => `locked, ${plural(orderCount, 'order')}`);
      return {
        outputs: [[follow(msg, estimate)]],
        status: () => (warning ? doubtful('noisy design') : good(plural(orderCount, 'order'))),
      };
    },
  );
});
