const assert = require('node:assert/strict');
const { readdirSync } = require('node:fs');
const { request } = require('node:http');
const os = require('node:os');
const express = require('express');
const { supplyCsv } = require('../support/analyse');
const { serveView } = require('../support/view');
const { scratchFolder, until } = require('../support/waiting');

const headers = { 'content-type': 'application/octet-stream' };

describe('an upload', () => {
  const { TMPDIR } = process.env;
  let [served, folder] = [];
  before(async () => {
    process.env.TMPDIR = folder = scratchFolder();
    served = await serveView();
  });
  afterEach(() => assert.deepEqual(readdirSync(folder), []));
  after(() => {
    served.close();
    if (TMPDIR === undefined) delete process.env.TMPDIR;
    else process.env.TMPDIR = TMPDIR;
  });

  async function post(query, body, options) {
    const response = await fetch(`${served.url}/api/analyse?${query}`, { method: 'POST', headers, body, ...options });
    return { status: response.status, ...(await response.json()) };
  }

  it('is analysed with its settings, whatever its name, and the advice names the page’s fields', async () => {
    const body = supplyCsv({ header: 'time (s),CH1,CH2' });
    const name = `long-${'x'.repeat(55)}.csv`;
    const { channels, html } = await post(`name=${name}&size=${body.length}&units=V,A&scale=2,-1&offset=`, body);
    assert.deepEqual(channels, [
      { name: 'CH1', unit: 'V' },
      { name: 'CH2', unit: 'A' },
    ]);
    // Twice the root of 230² + 6.9² + 9.2².
    assert.match(html, /class="value">460\.6 V</);
    assert.match(html, /make “Scale” negative.*turn on “Generation”.*Set “Nominal voltage”/s);
    assert.doesNotMatch(html, / --[a-z]|limits node/);
  });

  it('is analysed below normal priority, but not at the lowest', async () => {
    const [real, priorities] = [os.setPriority, []];
    os.setPriority = (_pid, priority) => priorities.push(priority);
    await post('name=a.cfg&size=5', 'hello').finally(() => (os.setPriority = real));
    assert.deepEqual(priorities, [os.constants.priority.PRIORITY_BELOW_NORMAL]);
  });

  it('that is no recording gets a sentence, with no path of the server', async () => {
    const { status, error } = await post('name=a.cfg&size=5', 'hello');
    assert.equal(status, 422);
    assert.ok(error.length > 20 && !error.includes(folder), error);
  });

  const REFUSED = {
    'too large': ['name=a.csv&size=200000001', 413, /200 MB/],
    'too large, with a second size': ['name=a.csv&size=230000000&size=x', 413, /200 MB/],
    'too large, with a negative size': ['name=a.csv&size=230000000&size=-230000000', 413, /200 MB/],
    'cut short': ['name=a.csv&size=6', 400, /cut short/],
    'longer than it says': ['name=a.csv&size=4', 400, /longer/],
    'of no size': ['name=a.csv', 400, /Choose one/],
    'two recordings': ['name=a.csv&size=2&name=b.csv&size=3', 400, /Choose one/],
    'given a bad setting': ['name=a.csv&size=5&sampleRate=fast', 400, /sampleRate/],
    'sent as a form would': ['name=a.csv&size=5', 415, /octet-stream/, { headers: { 'content-type': 'text/plain' } }],
  };
  for (const [what, [query, status, text, options]] of Object.entries(REFUSED)) {
    it(`is refused if it is ${what}`, async () => {
      const answer = await post(query, 'hello', options);
      assert.equal(answer.status, status);
      assert.match(answer.error, text);
    });
  }

  it('keeps others out only until its sender has gone', async () => {
    const first = request(`${served.url}/api/analyse?name=a.csv&size=100`, { method: 'POST', headers });
    first.on('error', () => {}).write('1,2');
    await until(() => readdirSync(folder).length);
    assert.equal((await post('name=a.csv&size=6', 'hello')).status, 503);
    first.destroy();
    await until(() => !readdirSync(folder).length);
    assert.equal((await post('name=a.csv&size=6', 'hello')).status, 400);
  });

  it('is taken from a middleware that has read its body', async () => {
    const [other, body] = [await serveView([], [express.raw({ limit: '9mb' })]), supplyCsv()];
    const url = `${other.url}/api/analyse?name=a.csv&size=${body.length}`;
    const { status } = await fetch(url, { method: 'POST', headers, body }).finally(other.close);
    assert.equal(status, 200);
  });
});
