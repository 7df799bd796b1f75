import type { NodeStatus } from 'node-red';
import type { Estimate } from '../src/core/messages';
import { Aggregator } from '../src/quality/metrics/aggregator';
import { checkEnergyState } from '../src/quality/metrics/energy';
import type { Metrics } from '../src/quality/metrics/metrics';
import { defineNode, followAll } from './shared/node';
import { perStream } from './shared/stage';
import { doubtful, good, idle } from './shared/status';
import { StreamStore } from './shared/stream-store';

/** A store on disk gathers these saves, and writes at its own pace. */
const SAVE_MS = 5000;

function statusOf({ state, flags, channels, note }: Metrics): () => NodeStatus {
  const [{ thd }] = Object.values(channels);
  // The status is shown later, when the list may belong to another package's node.
  const flag = flags.at(0);
  return () => {
    if (flag) return state === 'no-signal' ? idle('no signal') : doubtful(`flagged: ${flag}`);
    return note ? doubtful('see the note') : good(`THD ${thd?.toFixed(2) ?? '–'} %`);
  };
}

export = defineNode('metrics', ({ node, settings: { store: storeName, ...options }, fail, warnOnce }) => {
  const store = new StreamStore(node, storeName, 'energy', 'The stored energy registers', checkEnergyState);
  /** Without the stored registers, new ones would start from zero and so run backwards. */
  const shown = (results: Metrics[]): Metrics[] =>
    store.readable ? results : results.map(({ energy: _energy, ...rest }) => rest);
  const stage = perStream(
    (topic) => new Aggregator(options, store.states.get(topic)),
    (aggregator, msg) => {
      const results = shown(aggregator.push(msg.payload as Estimate));
      const newest = results.at(-1);
      warnOnce(newest?.note);
      return { outputs: [followAll(msg, results)], status: newest && statusOf(newest) };
    },
    {
      node,
      flush(aggregator, topic) {
        const results = aggregator.flush();
        store.keep(topic, aggregator.energyState);
        return [shown(results)];
      },
    },
  );

  /** The registers outlast a reset, since they must never run backwards. */
  function reset(topic: string | undefined): void {
    for (const [stream, aggregator] of stage.states()) if ((topic ?? stream) === stream) aggregator.flush();
    collect();
    stage.reset(topic);
  }

  const collect = (): void => stage.states().forEach(([topic, { energyState }]) => store.keep(topic, energyState));
  return store.around({ ...stage, reset }, SAVE_MS, collect, fail);
});
