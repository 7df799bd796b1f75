import { resolve } from 'node:path';
import type { NodeStatus } from 'node-red';
import { History, type HistoryListener, type HistoryState } from '../src/history/history';
import { readQuery } from '../src/history/query';
import { histories } from './shared/histories';
import { defineNode, follow, topicOf } from './shared/node';
import { addReport, dropReports } from './shared/reports';
import { bad, doubtful, good, idle } from './shared/status';

const STATUSES: Record<HistoryState, NodeStatus> = {
  'not-storing': bad('not storing: see log'),
  losing: doubtful('losing data: see log'),
  recording: good('recording'),
  waiting: idle('waiting'),
};

export = defineNode('history', ({ RED, node, settings, fail, warnOnce }) => {
  const listener: HistoryListener = {
    fault: (message) => (message ? fail(new Error(message)) : dropReports(node, 'error')),
    full: () => warnOnce('The history file has reached maxSize, so its oldest data is being deleted.'),
    lost(text, reason) {
      node.warn(text);
      addReport(node, 'warning', text, reason);
    },
  };
  const file = resolve(RED.settings.userDir ?? '.', settings.file);
  const history = new History({ ...settings, file }, listener, histories);
  histories.add(history);
  return {
    input(msg, send) {
      const stream = topicOf(msg) ?? '';
      if (msg.query === undefined) return history.store(stream, msg.payload);
      return history.ask(stream, readQuery(msg.query)).then((answer) => send([[follow(msg, answer)]]));
    },
    // A reset clears the live state of the nodes before it. What was measured stays.
    reset() {},
    tick: () => history.tick(),
    status: () => STATUSES[history.state],
    close() {
      histories.delete(history);
      return history.close();
    },
  };
});
