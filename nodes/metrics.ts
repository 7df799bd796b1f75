import type { NodeStatus } from 'node-red';
import type { Estimate } from '../src/core/messages';
import type { Reading } from '../src/core/reading';
import { kindOf } from '../src/core/validate';
import { Aggregator } from '../src/quality/metrics/aggregator';
import { checkEnergyState } from '../src/quality/metrics/energy';
import type { AnyMetrics, Metrics } from '../src/quality/metrics/metrics';
import { ReadingAggregator } from '../src/quality/readings/aggregator';
import { monotonicMs } from '../src/time/clock';
import { type Message, type Send, defineNode, followAll } from './shared/node';
import { perStream } from './shared/stage';
import { doubtful, good, idle } from './shared/status';
import { StreamStore } from './shared/stream-store';

/** A store on disk gathers these saves, and writes at its own pace. */
const SAVE_MS = 5000;

interface Stream {
  readonly topic: string;
  /** Its first message shows which kind it needs. */
  aggregator?: Aggregator | ReadingAggregator;
}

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
  const shown = (results: AnyMetrics[]): AnyMetrics[] => {
    warnOnce(results.at(-1)?.note);
    return store.readable ? results : results.map(({ energy: _energy, ...rest }) => rest);
  };
  const stage = perStream<Stream>(
    (topic) => ({ topic }),
    (stream, msg) => {
      const { topic, aggregator } = stream;
      const stored = (): unknown => aggregator?.energyState ?? store.states.get(topic);
      if (kindOf(msg.payload) === 'reading') {
        const readings = aggregator instanceof ReadingAggregator ? aggregator : new ReadingAggregator(stored());
        const results = readings.push(msg.payload as Reading, monotonicMs());
        stream.aggregator = readings;
        return {
          outputs: [followAll(msg, shown(results))],
          status: () => good('readings'),
          intervalMs: readings.intervalMs,
        };
      }
      const samples = aggregator instanceof Aggregator ? aggregator : new Aggregator(options, stored());
      const results = samples.push(msg.payload as Estimate);
      stream.aggregator = samples;
      const newest = results.at(-1);
      return { outputs: [followAll(msg, shown(results))], status: newest && statusOf(newest) };
    },
    {
      node,
      flush({ aggregator }, topic) {
        const results = aggregator?.flush() ?? [];
        store.keep(topic, aggregator?.energyState);
        return [shown(results)];
      },
      tick: ({ aggregator }, nowMs) =>
        aggregator instanceof ReadingAggregator ? [shown(aggregator.tick(nowMs))] : undefined,
    },
  );

  /** A reading belongs to its device, whichever of its topics it came on. */
  function input(msg: Message, send: Send): void | Promise<void> {
    const reading = kindOf(msg.payload) === 'reading' ? (msg.payload as Reading) : undefined;
    const device = reading?.device;
    if (!reading?.doubtful) return stage.input(device === undefined ? msg : { ...msg, topic: device }, send);
  }

  /** The registers outlast a reset, since they must never run backwards. */
  function reset(topic: string | undefined): void {
    for (const [name, { aggregator }] of stage.states()) if ((topic ?? name) === name) aggregator?.flush();
    collect();
    stage.reset(topic);
  }

  const collect = (): void =>
    stage.states().forEach(([topic, { aggregator }]) => store.keep(topic, aggregator?.energyState));
  return store.around({ ...stage, input, reset }, SAVE_MS, collect, fail);
});
