const assert = require('node:assert/strict');
const { existsSync, readFileSync, readdirSync } = require('node:fs');
const { join } = require('node:path');
const { startAedes } = require('../support/aedes');
const { openBrowser } = require('../support/browser');
const { saveFiles } = require('../support/files');
const { startNodeRed } = require('../support/node-red');
const { blocksOf, near, synthesise } = require('../support/signals');
const { scratchFolder, sleep, until } = require('../support/waiting');
const { row } = require('../support/wiring');

const EXAMPLES = join(__dirname, '../../examples');

describe('the editor', () => {
  let [red, browser, page] = [];
  before(async () => {
    [red, browser] = await Promise.all([startNodeRed(), openBrowser()]);
  });
  afterEach(() => assert.deepEqual(browser.faults.splice(0), []));
  after(() => Promise.all([browser.close(), red.stop()]));

  async function open(flows) {
    page = await browser.newPage();
    await red.deploy(flows);
    await page.goto(red.url);
    await page.waitForFunction(() => window.RED?.workspaces?.active() && !$('#red-ui-loading-progress').is(':visible'));
  }
  const openRow = (stages) => open(row(stages, 'debug'));
  async function edit(id) {
    await page.dblclick(`#${id}.red-ui-flow-node-group`);
    await page.waitForSelector('.msogi-form');
    await sleep(300);
  }
  async function set(name, value) {
    await page.evaluate(() => void $('.msogi-expert').prop('open', true));
    const input = page.locator(`#node-input-${name}`);
    if (typeof value === 'boolean') await input.setChecked(value);
    else if (await input.evaluate(({ tagName }) => tagName === 'SELECT')) await input.selectOption(value);
    else await input.fill(value);
  }
  async function done() {
    await page.click('#node-dialog-ok');
    await page.waitForSelector('.red-ui-tray', { state: 'detached' });
  }
  async function deploy() {
    await Promise.all([
      page.waitForResponse((response) => response.url().endsWith('/flows') && response.ok()),
      page.click('#red-ui-header-button-deploy'),
    ]);
    return (await fetch(`${red.url}/flows`)).json();
  }
  const nodeState = (id) =>
    page.evaluate(
      (nodeId) =>
        (({ valid, _def: { label } }, node) => ({ valid, label: label.call(node) }))(
          RED.nodes.node(nodeId),
          RED.nodes.node(nodeId),
        ),
      id,
    );

  it('meter: shows what it understands of a pasted message', async () => {
    await openRow([['meter', { fields: [{ path: 'd.u[1]', quantity: 'voltage', phase: 2, scale: 0.1 }] }]]);
    await edit('n0');
    await page.getByText('Try a message with readings').click();
    await page.getByLabel('Payload to try').fill('{"d":{"u":[0,2304]}}');
    await page.getByText('voltage of L2: 230.4 V').waitFor();
    await page.getByLabel('Payload to try').fill('{"<b>":1}');
    await page.getByText(/No reading is found/).waitFor();
  });

  it('meter: takes fifty rows from a spreadsheet, names a faulty one, and draws the wiring', async () => {
    await openRow([['meter']]);
    await edit('n0');
    await set('wiring', 'delta');
    await page.getByRole('img', { name: /between the lines/ }).waitFor();
    const rows = Array.from({ length: 50 }, (_, n) => `m/${n}\tHall ${n}\t${n === 1 ? 'many' : 120}\t2, 3`);
    await page.locator('[data-cell=topic]').evaluate(
      (input, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData('text/plain', text);
        input.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
      },
      ['Topic\tLabel\tNominal voltage (V)\tScale', ...rows].join('\r\n'),
    );
    await page.getByText(/Row 2 \("m\/1"\).*nominalVoltage/).waitFor();
    if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/meter.png` });
    await done();
    assert.equal((await nodeState('n0')).valid, false);
    await edit('n0');
    await page.locator('[data-cell=nominalVoltage]').nth(1).fill('230');
    await done();
    const { meters } = (await deploy()).find(({ id }) => id === 'n0');
    assert.deepEqual(
      [meters.length, meters[1]],
      [50, { topic: 'm/1', label: 'Hall 1', nominalVoltage: '230', scale: '2, 3' }],
    );
  });

  const SOURCE = ['source', { blockDuration: 200 }];
  const [WAVEFORM] = blocksOf(synthesise([{}]));
  const file = () =>
    saveFiles({ 'a.csv': `t (ms),a,b\n${Array.from({ length: 50 }, (_, k) => `${k},1,2`).join('\n')}` });
  const database = join(scratchFolder(), 'site.db');
  /** Stages, a change to the last one, its label afterwards, and the effect on its output. */
  const CHANGES = {
    source: [[SOURCE], { phases: '3' }, 'source: mains, three phases', (payload) => 'u3' in payload.channels],
    replay: [
      [['replay', { filename: file() }]],
      { channels: 'b' },
      'replay a.csv',
      (payload) => Object.keys(payload.channels).join() === 'b',
    ],
    meter: [[['meter']], { units: 'kV' }, 'meter', (payload) => payload.units.u === 'kV'],
    prefilter: [[SOURCE, ['prefilter']], { decimate: '4' }, 'rate ÷ 4', (payload) => payload.sampleRate === 2500],
    bank: [
      [SOURCE, ['bank']],
      { orders: '1-3', dc: false },
      'mSOGI bank, orders 1-3',
      (payload) => payload.orders.length === 3 && payload.frames[0].channels.u.dc === 0,
    ],
    fll: [[SOURCE, ['fll']], { reference: 'i' }, 'fast FLL on i', (payload) => payload.reference === 'i'],
    splitter: [
      [SOURCE, ['fll'], ['splitter', { outputs: 4 }]],
      { output: 'phasor' },
      'split 1, 3, 5, 7: phasor',
      (payload) => Math.abs(payload.rms - 230) < 1,
    ],
    metrics: [
      [SOURCE, ['fll'], ['metrics']],
      { interval: '400' },
      'metrics, 400 ms',
      (payload) => payload.duration === 400,
    ],
    limits: [
      [SOURCE, ['fll'], ['metrics'], ['limits']],
      { table: 'custom', limits: '5: 1' },
      'own limits',
      (payload) => payload.limits.status === 'exceeded',
    ],
    events: [
      [['source', { duration: 200 }], ['events']],
      { nominal: '400' },
      'dips and swells, nominal 400',
      (payload) => Math.round(payload.percent) === 58,
    ],
    flicker: [
      [SOURCE, ['flicker']],
      { interval: '1000', lamp: '120' },
      'flicker, 1 s',
      (payload) => payload.lamp === 120 && payload.duration === 1000,
    ],
    publish: [
      [SOURCE, ['fll'], ['metrics'], ['publish']],
      { format: 'trend', quantity: 'h5' },
      'trend of h5',
      (payload) => Math.abs(payload.value - 3.5) < 0.05,
    ],
    history: [[['history']], { file: database, keepDays: '9' }, 'history, 9 days', () => existsSync(database)],
  };
  for (const [name, [stages, change, label, hasEffect]] of Object.entries(CHANGES)) {
    it(`${name}: a setting changed in the dialog is deployed and takes effect`, async () => {
      const id = `n${stages.length - 1}`;
      await openRow(stages);
      await edit(id);
      for (const [setting, value] of Object.entries(change)) await set(setting, value);
      await done();
      assert.deepEqual(await nodeState(id), { valid: true, label });
      const flows = await deploy();
      // The editor does not know the probe node, and must not hear of it.
      await browser.closePages();
      await red.deploy(flows.map((node) => (node.type === 'debug' ? { ...node, type: 'probe' } : node)));
      red.out.length = 0;
      if (name === 'meter') await red.inject({ payload: WAVEFORM });
      if (name === 'history') await red.inject({ query: { kind: 'streams' } });
      await until(() => red.out.some(({ payload }) => hasEffect(payload)));
    });
  }

  it('view: a path changed in the dialog is deployed and served', async () => {
    await openRow([['view']]);
    await edit('n0');
    await set('path', '/plant');
    await done();
    await deploy();
    await until(async () => (await fetch(`${red.url}/plant`)).ok);
    assert.equal((await fetch(`${red.url}/harmonics`)).status, 404);
  });

  it('marks a bad setting, takes a variable, and shows only what applies', async () => {
    await openRow([['bank']]);
    await edit('n0');
    await set('method', 'anf');
    assert.equal(await page.isVisible('#node-input-settlingTime'), false);
    await set('orders', '<b>1</b>');
    await page.waitForSelector('.msogi-error:has-text("<b>1</b>")');
    await done();
    assert.equal((await nodeState('n0')).valid, false);
    await edit('n0');
    await set('orders', '${ORDERS}');
    await done();
    assert.equal((await nodeState('n0')).valid, true);
  });

  it('previews the bank’s design as the user types', async () => {
    await openRow([['bank']]);
    await edit('n0');
    await page.fill('#msogi-preview-rate', '1000');
    await page.waitForSelector('.msogi-facts:has-text("9 orders")');
    await set('settlingTime', '60');
    near(await until(async () => (await page.textContent('.msogi-facts')).match(/up to 9([56]\d) ms/)?.[1] - 0), 57, 3);
    await set('settlingTime', '3');
    await page.waitForSelector('.msogi-error:has-text("The shortest settlingTime is")');
  });

  it('previews and saves the source’s list of harmonics', async () => {
    await openRow([['source', { preset: 'clean', autostart: false }]]);
    await edit('n0');
    await page.click('.red-ui-editableList-addButton:has-text("add")');
    await page.fill('.msogi-percent', '20');
    // 230 V RMS with 20 % of a third harmonic in phase peaks at 1.2 × 325 V.
    await page.waitForSelector('.msogi-plot:has-text("390 V")');
    await done();
    assert.deepEqual((await deploy()).find(({ id }) => id === 'n0').harmonics, [{ order: 3, percent: 20, angle: 0 }]);
  });

  it('keeps the splitter’s wires with their orders', async () => {
    await openRow([['splitter', { orders: '5, 7', outputs: 2 }]]);
    await edit('n0');
    await set('orders', '3, 7, 11');
    await done();
    assert.equal(
      await page.evaluate(() => RED.nodes.node('n0')._def.outputLabels.call(RED.nodes.node('n0'), 2)),
      'order 11',
    );
    assert.deepEqual((await deploy()).find(({ id }) => id === 'n0').wires, [[], ['second'], []]);
  });

  describe('every example', () => {
    let broker;
    before(async () => (broker = await startAedes()));
    after(() => broker.stop());

    for (const name of readdirSync(EXAMPLES, { recursive: true }).filter((path) => path.endsWith('.json'))) {
      it(`imports and deploys with no error: ${name}`, async () => {
        const changes = { 'mqtt-broker': { port: broker.port }, file: { filename: join(scratchFolder(), 'out') } };
        const nodes = JSON.parse(readFileSync(join(EXAMPLES, name))).map((node) => ({
          ...node,
          ...changes[node.type],
        }));
        await open([{ id: 'tab', type: 'tab' }]);
        [red.logs.length, red.status] = [0, {}];
        const faulty = await page.evaluate((imported) => {
          RED.view.importNodes(imported, { generateIds: false });
          return imported
            .map(({ id }) => RED.nodes.node(id))
            .filter((node) => node && (node.valid === false || node.type === 'unknown'))
            .map(({ type }) => type);
        }, nodes);
        assert.deepEqual(faulty, []);
        await deploy();
        const ours = nodes.filter(({ type }) => type.startsWith('msogi-'));
        const runs = ours.some(({ type }) => type === 'msogi-source');
        await until(() =>
          ours.every(({ id }) =>
            runs
              ? red.status[id]?.text && red.status[id].text !== 'waiting'
              : /waiting|stopped|no viewer/.test(red.status[id]?.text),
          ),
        );
        assert.deepEqual(red.logs, []);
      });
    }
  });
});
