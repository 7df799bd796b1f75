import type { NodeStatus } from 'node-red';
import type { Alarm } from '../src/quality/limits/alarm';
import { LimitMonitor, type LimitReport } from '../src/quality/limits/monitor';
import { type AnyMetrics, paceOf } from '../src/quality/metrics/metrics';
import { defineNode, follow, topicOf } from './shared/node';
import { perStream } from './shared/stage';
import { bad, doubtful, good } from './shared/status';
import { StreamStore } from './shared/stream-store';

const SAVE_MS = 60_000;

function statusOf({ status, alarm, checks, note }: LimitReport['limits']): NodeStatus {
  const worst = checks.find((check) => check.status === 'exceeded');
  if (worst) return (alarm ? bad : doubtful)(`${worst.quantity} ${worst.nominal ? 'out of range' : 'over its limit'}`);
  if (alarm) return bad('alarm');
  return status === 'within'
    ? note
      ? doubtful('within; see the note')
      : good('within limits')
    : doubtful(status === 'flagged' ? 'flagged' : 'not all measured');
}

const named = (alarm: Alarm, topic: string | undefined): Alarm =>
  topic ? { ...alarm, message: `${topic}: ${alarm.message}` } : alarm;

export = defineNode('limits', ({ node, settings: { store: storeName, ...options }, fail, warnOnce }) => {
  const store = new StreamStore(node, storeName, 'week', 'The stored statistics');
  const stage = perStream(
    (topic) => new LimitMonitor(options, store.states.get(topic)),
    (monitor, msg) => {
      const { report, alarm } = monitor.push(msg.payload as AnyMetrics);
      warnOnce(report.limits.note);
      const status = statusOf(report.limits);
      return {
        outputs: [[follow(msg, report)], alarm ? [follow(msg, named(alarm, topicOf(msg)))] : []],
        status: () => status,
        intervalMs: paceOf(report) > 1000 ? paceOf(report) : undefined,
      };
    },
    {
      node,
      flush(monitor, topic) {
        const { alarm } = monitor.flush();
        store.keep(topic, monitor.weekState);
        return [[], alarm ? [named(alarm, topic)] : []];
      },
    },
  );

  function reset(topic: string | undefined): void {
    stage.reset(topic);
    if (topic === undefined) store.states.clear();
    else store.states.delete(topic);
  }

  const collect = (): void => stage.states().forEach(([topic, { weekState }]) => store.keep(topic, weekState));
  return store.around({ ...stage, reset }, SAVE_MS, collect, fail);
});
