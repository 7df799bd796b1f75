const assert = require('node:assert/strict');
const { once } = require('node:events');
const express = require('express');
const { mount } = require('../../dist/nodes/shared/routes');

const hello = (request, response) => response.send(`hello ${request.url}`);
const ROUTES = ['/', '/api/live'].map((path) => ({ method: 'get', path, handle: hello }));

describe('a node’s routes', () => {
  let [RED, server, unmount, warnings] = [];
  beforeEach(async () => {
    [RED, warnings] = [{ httpNode: express(), settings: { httpNodeRoot: '/site/' } }, []];
    server = express().use('/site', RED.httpNode).listen(0, '127.0.0.1');
    await once(server, 'listening');
  });
  afterEach(() => {
    unmount?.();
    server.close().closeAllConnections();
  });
  const get = (path, headers) => fetch(`http://127.0.0.1:${server.address().port}/site/${path}`, { headers });
  const statusesOf = (paths, headers) => Promise.all(paths.map(async (path) => (await get(path, headers)).status));
  function serve(path, settings) {
    Object.assign(RED.settings, settings);
    unmount = mount(RED, path, ROUTES, ({ message }) => warnings.push(message));
  }

  it('lie under httpNodeRoot, and gain the slash that relative links need', async () => {
    serve('hall/power/');
    const response = await get('hall/power?key=1');
    assert.deepEqual(
      [new URL(response.url).pathname, await response.text()],
      ['/site/hall/power/', 'hello /hall/power/?key=1'],
    );
  });

  it('pass httpNodeMiddleware, and take only themselves away', async () => {
    const guard = (request, response, next) => (request.query.key ? next() : response.sendStatus(403));
    RED.httpNode.get('/a/other', guard, hello);
    serve('/a', { httpNodeMiddleware: guard });
    const paths = ['a/', 'a/?key=1', 'a/other', 'a/unknown'];
    assert.deepEqual(await statusesOf(paths), [403, 200, 403, 404]);
    unmount();
    assert.deepEqual(await statusesOf(paths), [404, 404, 403, 404]);
  });

  it('show a guard the whole path and the cookies, however the path is spelled', async () => {
    const guard = ({ path, cookies }, response, next) =>
      path === '/a/api/live' && cookies.user !== 'Jörg' ? response.sendStatus(401) : next();
    serve('/a', { httpNodeMiddleware: [(_request, _response, next) => next(), guard] });
    const paths = ['a/api/live', 'A/api/live', 'a/API/live', 'a/api/live/'];
    assert.deepEqual(await statusesOf(paths), [401, 401, 401, 401]);
    assert.deepEqual(await statusesOf(paths, { cookie: 'user=J%C3%B6rg' }), [200, 200, 200, 200]);
  });

  it('keep the method of a request that they redirect', async () => {
    unmount = mount(RED, '/a', [{ method: 'post', path: '/api/analyse', handle: hello }]);
    const response = await fetch(`http://127.0.0.1:${server.address().port}/site/a/api/analyse/`, { method: 'POST' });
    assert.equal(await response.text(), 'hello /a/api/analyse');
  });

  it('give nothing away if a guard fails', async () => {
    serve('/a', { httpNodeMiddleware: () => assert.fail('secret') });
    const response = await get('a/');
    assert.deepEqual([response.status, await response.text(), warnings], [500, 'Internal Server Error', ['secret']]);
  });

  it('follow httpNodeCors, and allow no other site without it', async () => {
    const allowed = async (path) => (await get(path)).headers.get('access-control-allow-origin');
    serve('/a');
    assert.equal(await allowed('a/'), null);
    unmount();
    serve('/a', { httpNodeCors: { origin: 'http://127.0.0.1:1' } });
    assert.equal(await allowed('a/'), 'http://127.0.0.1:1');
  });

  it('are refused if their path is taken, or httpNodeRoot is false', () => {
    serve('/a');
    assert.throws(() => mount(RED, 'A/', ROUTES), /Another view node/);
    RED.settings.httpNodeRoot = false;
    assert.throws(() => mount(RED, '/b', ROUTES), /httpNodeRoot is false/);
  });
});
