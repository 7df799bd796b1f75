import { messageOf, plural } from '../src/core/text';
import { isForHub } from '../src/publish/hub';
import { monotonicMs } from '../src/time/clock';
import { View } from '../src/view/view';
import { histories } from './shared/histories';
import { defineNode, topicOf } from './shared/node';
import { currentReports } from './shared/reports';
import { mount } from './shared/routes';
import { good, idle } from './shared/status';
import { isWatched } from './shared/watchers';

export = defineNode('view', ({ RED, node, settings, warnOnce }) => {
  const view = new View({
    histories,
    reports: currentReports,
    isWatched: (stream) => isWatched(RED, stream, ({ id, type }) => id === node.id || type === 'msogi-history'),
    analyseCommand: require.resolve('../src/lab/analyse-main'),
  });
  const unmount = mount(RED, settings.path, view.routes, (error) =>
    warnOnce(`httpNodeMiddleware failed: ${messageOf(error)}`),
  );
  return {
    input(msg) {
      // What a broker has retained of a worker may be of any age.
      if (msg.retain !== true || !isForHub(msg.payload))
        view.board.take(topicOf(msg) ?? '', msg.payload, monotonicMs());
    },
    reset: (topic) => view.board.forget(topic),
    tick: () => view.feed.tick(),
    status: () => (view.feed.size ? good(plural(view.feed.size, 'viewer')) : idle('no viewer')),
    close() {
      unmount();
      view.close();
    },
  };
});
