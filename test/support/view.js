// A view on a plain HTTP server, with no Node-RED.
const { once } = require('node:events');
const { createServer } = require('node:http');
const express = require('express');
const { View } = require('../../dist/src/view/view');

exports.serveView = async (histories = [], middleware = []) => {
  const analyseCommand = require.resolve('../../dist/src/lab/analyse-main');
  const view = new View({ histories: new Set(histories), reports: () => [], analyseCommand });
  const app = express();
  for (const { method, path, handle } of view.routes) app[method](path, ...middleware, handle);
  const server = createServer(app);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    view,
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      view.close();
      server.close().closeAllConnections();
    },
  };
};
