const assert = require('node:assert/strict');
const { parseHTML } = require('linkedom');
const { extendHistogram, percentile99 } = require('../../dist/src/quality/standards/upper-histogram');
const { DAY, HOUR, MINUTE, SLOT, START, eventAt, flickerAt, openHistory, windows } = require('../support/history');
const { near } = require('../support/signals');

/** Over 40 slots, so 95 % allows two. */
const reportOn = (payloads, query) =>
  openHistory()
    .add(payloads)
    .ask({ kind: 'report', to: START + 40 * SLOT, ...query });
const slots = (valuesAt) => windows(40, SLOT, valuesAt);
const criteriaOf = ({ criteria }, name, channel = 'u1') =>
  criteria.filter((own) => own.quantity === name && [null, channel].includes(own.channel));
const verdicts = (...args) => criteriaOf(...args).map(({ share, status }) => `${share} ${status}`);
const shares = (...args) => criteriaOf(...args).map(({ share }) => share);
const calmFlicker = Array.from({ length: 40 }, (_, n) => flickerAt(START + n * SLOT, 0.5));

describe('a report against EN 50160', () => {
  it('holds each order, THD and unbalance against its limit for 95 % of the values', () => {
    const odd = { 3: 5, 5: 6, 7: 5, 9: 1.5, 11: 3.5, 13: 3, 17: 2, 19: 1.5, 23: 1.5, 25: 1.5 };
    const limits = Array.from({ length: 24 }, (_, i) => [i + 2, { 2: 2, 4: 1, ...odd }[i + 2] ?? 0.5]);
    // u1 is just over every limit in 2 slots, and u2 in 3.
    const levels = (times) => Object.fromEntries(limits.map(([order, limit]) => [order, times * limit]));
    const payloads = slots((n) => ({
      phases: 3,
      unbalance: n < 3 ? 2.01 : 1.99,
      u: { levels: levels(n < 2 ? 1.01 : 0.6) },
    }));
    payloads[2].channels.u2 = payloads[0].channels.u2;
    const report = reportOn(payloads);
    for (const [name, limit] of [...limits.map(([order, own]) => [`h${order}`, own]), ['thd', 8]]) {
      assert.deepEqual([...verdicts(report, name), ...verdicts(report, name, 'u2')], ['95 met', '92.5 not-met'], name);
      assert.equal(criteriaOf(report, name)[0].limit, limit);
    }
    near(criteriaOf(report, 'thd')[0].value, 0.6 * Math.hypot(...limits.map(([, limit]) => limit)), 0.005);
    assert.deepEqual([verdicts(report, 'unbalance'), report.status], [['92.5 not-met'], 'not-met']);
  });

  it('judges the voltage by the bands for low and for medium voltage', () => {
    const at = (rms, nominal) =>
      verdicts(
        reportOn(
          slots((n) => ({ u: { rms: n ? (nominal ?? 230) : rms } })),
          { nominal },
        ),
        'voltage',
      );
    assert.deepEqual(at(0.86 * 230), ['97.5 met', '100 met']);
    assert.deepEqual(at(1.11 * 230), ['97.5 met', '97.5 not-met']);
    assert.deepEqual(at(1.11 * 6350, 6350), ['97.5 not-met', '100 met']);
  });

  it('never allows a low voltage to fall by more than 15 %', () => {
    const report = reportOn(slots((n) => ({ u: { rms: n ? 230 : 0.84 * 230 } })));
    assert.equal(verdicts(report, 'voltage')[1], '97.5 not-met');
  });

  it('knows a medium voltage that is given in kV', () => {
    const report = reportOn(
      slots(() => ({ u: { rms: 6.35, unit: 'kV' } })),
      { nominal: 6.35 },
    );
    assert.deepEqual(
      criteriaOf(report, 'voltage').map(({ required, limit }) => [required, limit]),
      [
        [99, 10],
        [100, 15],
      ],
    );
  });

  it('takes a user’s own limit for the voltage in place of the usual band', () => {
    const report = reportOn(
      slots((n) => ({ u: { rms: n < 10 ? 0.94 * 230 : 230 } })),
      { limits: 'voltage: 5' },
    );
    assert.deepEqual(shares(report, 'voltage'), [75, 100]);
  });

  it('never allows the frequency to rise by more than 4 % or fall by more than 6 %', () => {
    const shareAt = (percent) =>
      shares(reportOn(slots((n) => ({ frequency: n ? 50 : 50 + percent / 2 }))), 'frequency')[1];
    assert.deepEqual([3.9, 4.1, -5.9, -6.1].map(shareAt), [100, 97.5, 100, 97.5]);
  });

  it('leaves out a 10 s value of the frequency that has a flagged window', () => {
    const valuesAt = (n) => ({
      u: { highest: 2 },
      ...(n >= 10 && n < 20 && { frequency: 55, flags: n === 15 ? ['gap'] : [] }),
    });
    const report = reportOn(windows(600, 1000, valuesAt), { to: START + SLOT });
    assert.deepEqual(shares(report, 'frequency'), [100, 100]);
    near(criteriaOf(report, 'frequency')[0].coverage, (100 * 59) / 60, 1e-9);
  });

  it('judges the frequency by its 10 s means', () => {
    // Of 240 means, one is 50.4 Hz with a second at 54 Hz, and two are 50.6 Hz.
    const hertz = (n) => (n === 5 ? 54 : n >= 20 && n < 40 ? 50.6 : 50);
    const history = openHistory().add(windows(2400, 1000, (n) => ({ frequency: hertz(n), u: { highest: 2 } })));
    const [usual, always] = criteriaOf(history.ask({ kind: 'report', to: START + 4 * SLOT }), 'frequency');
    near(usual.share, (100 * 238) / 240, 1e-9);
    assert.deepEqual([usual.status, always.status], ['not-met', 'met']);
    near(always.value, 1.2, 0.001);
    assert.deepEqual(verdicts(history.ask({ kind: 'report', to: START + 4 * SLOT, island: true }), 'frequency'), [
      '100 met',
      '100 met',
    ]);
  });

  it('leaves the frequency open if a long window was partly beyond a limit', () => {
    const report = reportOn(slots((n) => ({ maximum: { frequency: n ? 50.1 : 51 } })));
    assert.deepEqual(verdicts(report, 'frequency'), ['100 incomplete', '100 met']);
  });

  it('takes Plt as the cubic mean of twelve Pst', () => {
    const flicker = calmFlicker.with(13, flickerAt(START + 13 * SLOT, 2.5));
    const [plt] = criteriaOf(reportOn([...slots(), ...flicker]), 'plt');
    near(plt.value, Math.cbrt((11 * 0.5 ** 3 + 2.5 ** 3) / 12), 1e-4);
    assert.deepEqual([Math.round(plt.share), plt.status], [67, 'not-met']);
  });

  it('leaves out the values that a dip flagged, and sums the energy', () => {
    const dip = { u: { levels: { 5: 30 } }, flags: ['dip'], watts: -600 };
    const report = reportOn([...slots((n) => (n < 4 ? dip : { watts: 1200 })), ...calmFlicker]);
    assert.deepEqual([report.status, report.measured, report.flagged], ['incomplete', 100, 10]);
    assert.ok(report.criteria.every(({ status }) => status === 'met'));
    assert.equal(/Energy<.td><td>(.*?);/.exec(report.html)[1], '7.200 kWh imported and 400.0 Wh exported');
  });

  for (const flag of ['dip', 'swell', 'interruption'])
    it(`leaves out the whole slot for one minute’s ${flag}`, () => {
      const valuesAt = (n) => ({ u: { levels: { 5: n < 10 ? 9 : 1 } }, flags: n === 3 ? [flag] : [] });
      const report = reportOn(windows(40, MINUTE, valuesAt), { to: START + 4 * SLOT });
      assert.deepEqual([report.flagged, shares(report, 'h5')], [25, [100]]);
    });

  it('leaves out a Plt that has a flagged Pst', () => {
    const flicker = calmFlicker.with(13, flickerAt(START + 13 * SLOT, 9, true));
    const [plt] = criteriaOf(reportOn([...slots((n) => ({ flags: n === 13 ? ['dip'] : [] })), ...flicker]), 'plt');
    assert.deepEqual([plt.share, plt.value], [100, 0.5]);
  });

  it('counts windows that do not divide ten minutes in full', () => {
    const report = reportOn(windows(60, 7 * MINUTE), { to: START + 42 * SLOT });
    assert.deepEqual([report.measured, verdicts(report, 'h5')], [100, ['100 met']]);
  });

  const UNMEASURED = {
    'nothing was stored': () => [],
    'a tenth of the slots is missing': () => slots((n) => (n % 10 ? {} : null)),
    'every slot is only half filled': () => windows(80, SLOT / 2, (n) => (n % 2 ? {} : null)),
    'gaps flagged a tenth of the slots': () => slots((n) => ({ flags: n % 10 ? [] : ['gap'] })),
    'dips flagged most slots': () => slots((n) => ({ flags: n < 21 ? ['dip'] : [] })),
    'the meter gives orders only up to 25': () => slots(() => ({ u: { highest: 25 } })),
    'the nominal voltage is not known': () => slots(() => ({ u: { rms: 400 } })),
    'there is only a current': () => slots(() => ({ u: null, i: { rms: 10 } })),
  };
  for (const [what, payloads] of Object.entries(UNMEASURED))
    it(`is incomplete if ${what}`, () => {
      const { criteria } = reportOn([...payloads(), ...calmFlicker]);
      assert.ok(criteria.some(({ status }) => status === 'incomplete') || !criteria.some(({ channel }) => channel));
    });

  it('is not met if the missing values could not have saved it', () => {
    const high = (count) => verdicts(reportOn(windows(count, SLOT, () => ({ u: { levels: { 5: 7 } } }))), 'h5');
    assert.deepEqual([high(2), high(3)], [['0 incomplete'], ['0 not-met']]);
  });

  it('takes the longest period that there is', () => {
    assert.equal(reportOn(slots(), { from: -8.64e15, to: 8.64e15, timeZone: 'Asia/Tokyo' }).status, 'incomplete');
  });
});

describe('a report against IEEE 519', () => {
  const IEEE = { standard: 'IEEE 519', demandCurrent: 200, shortCircuitRatio: 30 };
  const described = (...args) =>
    criteriaOf(...args).map(({ limit, required, status }) => `${limit} ${required} ${status}`);

  it('holds the voltage against its bus’s limits, and the current in % of the demand current', () => {
    // 16 A and once 22 A, of 200 A.
    const payloads = slots((n) => ({
      u: { levels: { 5: 4, 47: 4 } },
      i: { rms: 100, levels: { 5: n ? 16 : 22, 2: 2 } },
    }));
    const report = reportOn(payloads, IEEE);
    assert.deepEqual(described(report, 'h47'), ['5 95 met', '7.5 100 incomplete']);
    assert.deepEqual(described(report, 'h5', 'i1'), ['7 95 not-met', '10.5 99 not-met', '14 100 incomplete']);
    assert.deepEqual(
      criteriaOf(report, 'h5', 'i1').map(({ value }) => value),
      [8, 11, null],
    );
    near(criteriaOf(report, 'tdd', 'i1')[0].value, Math.hypot(8, 1), 0.001);
    assert.deepEqual(described(reportOn(payloads, { ...IEEE, busVoltage: 11 }), 'thd')[0], '5 95 not-met');
    assert.equal(described(reportOn(payloads, { standard: 'IEEE 519' }), 'h5', 'i1')[0].split(' ')[2], 'incomplete');
  });

  it('takes the bus to have the nearest standard voltage', () => {
    const limitAt = (rms, more) =>
      criteriaOf(
        reportOn(
          slots(() => ({ u: { rms }, ...more })),
          IEEE,
        ),
        'thd',
      )[0].limit;
    // 690 V between the lines, and then 6.6, 69 and 110 kV to neutral, with 69 kV running 1.5 % high.
    assert.deepEqual(
      [limitAt(690, { lineVoltages: [690] }), limitAt(3810), limitAt(40_435), limitAt(63_500)],
      [8, 5, 5, 2.5],
    );
  });

  /** The 10-minute and the daily criterion of order 5, from 300 values of 3 s. That is over 1 % of a day. */
  function fifthOf(valuesAt, channel) {
    const criteria = criteriaOf(reportOn(windows(300, 3000, valuesAt), { ...IEEE, to: START + DAY }), 'h5', channel);
    return ['10 min', '3 s'].map((kind) => criteria.find(({ values }) => values === kind));
  }

  for (const [unit, rms] of Object.entries({ mA: 100_000, kA: 0.1 }))
    it(`holds a current in ${unit} against the demand current in amperes`, () => {
      // 40 A of 200 A.
      for (const { value } of fifthOf(() => ({ u: null, i: { unit, rms, highest: 5, levels: { 5: 40 } } }), 'i1'))
        near(value, 20, 0.2);
    });

  it('leaves flagged 3 s values out of a day’s percentile', () => {
    const statusWith = (flags) => fifthOf(() => ({ u: { highest: 5, levels: { 5: 20 } }, flags }))[1].status;
    assert.deepEqual([statusWith([]), statusWith(['dip'])], ['not-met', 'incomplete']);
  });

  it('judges a load that is idle or off', () => {
    const idle = { rms: 0.02, levels: { 5: 100 }, thd: null };
    const report = reportOn(
      slots((n) => ({ i: n % 2 ? idle : { rms: 0, thd: null } })),
      IEEE,
    );
    assert.deepEqual([verdicts(report, 'tdd', 'i1')[0], criteriaOf(report, 'h5', 'i1')[0].value], ['100 met', 0.01]);
  });

  it('judges each day’s 99th percentile of the 3 s values', () => {
    // 1 % of a day is 288 values. Order 2 is high in as many, and order 3 in one more.
    const levelsAt = (n) => ({ 2: n % 100 ? 1 : 9, 3: n % 100 && n !== 1 ? 1 : 9 });
    const history = openHistory().add(windows(28_800, 3000, (n) => ({ u: { highest: 3, levels: levelsAt(n) } })));
    const daily = (name, to) => criteriaOf(history.ask({ kind: 'report', ...IEEE, to }), name)[1];
    const [second, third] = ['h2', 'h3'].map((name) => daily(name, START + DAY));
    assert.deepEqual([second.status, third.status], ['met', 'not-met']);
    near(second.value, 1, 0.01);
    near(third.value, 9, 0.09);
    assert.deepEqual(
      [daily('h2', START + DAY + 16 * HOUR).status, daily('h2', START + 2 * DAY).status],
      ['met', 'incomplete'],
    );
  });

  it('says that a day’s percentile is too close to tell, where its class holds the limit', () => {
    // The class of 1.02¹⁰² runs from 7.46 to 7.61.
    const outcomes = [7.4, 7.47, 7.6, 7.7].map(
      (level) => fifthOf(() => ({ u: { highest: 5, levels: { 5: level } } }))[1],
    );
    assert.deepEqual(
      outcomes.map(({ status, tooClose }) => tooClose ?? status),
      ['incomplete', true, true, 'not-met'],
    );
  });

  it('keeps that percentile to 1 %, however the values arrive', () => {
    const values = Array.from({ length: 28_800 }, (_, n) => 1 + ((n * 7919) % 28_800) ** 4);
    let tail = [];
    for (let n = 0; n < values.length; n += 18) tail = extendHistogram(tail, values.slice(n, n + 18));
    near(percentile99(tail, 28_800) / 28_511 ** 4, 1, 0.01);
  });
});

describe('a report’s page', () => {
  const pageOf = (...args) => parseHTML(reportOn(...args).html).document;
  function rowsUnder(page, title) {
    const heading = [...page.querySelectorAll('h2')].find(({ textContent }) => textContent === title);
    return [...heading.nextElementSibling.querySelectorAll('tbody tr')].map((row) =>
      [...row.children].map((cell) => cell.textContent),
    );
  }

  it('counts dips and swells by depth and duration, and places them on the ITIC curve', () => {
    const events = [
      ['dip', 200, 80, 'inside'],
      ['dip', 500, 70, 'inside'],
      ['dip', 501, 79.9, 'outside'],
      ['dip', 20, 5, 'inside'],
      ['dip', 21, 69, 'outside'],
      ['dip', 10_001, 85, 'outside'],
      ['interruption', 200_000, 1, 'outside'],
      ['swell', 500, 119, 'inside'],
      ['swell', 501, 111, 'outside'],
      ['swell', 30, 121, 'outside'],
      ['rapid-change', 30, 96, ''],
    ];
    const page = pageOf(events.map(([type, ms, percent], n) => eventAt(START + n * SLOT, type, ms, percent)));
    const counts = (title) => rowsUnder(page, title).map((row) => row.slice(1).join(''));
    assert.deepEqual(counts('Dips and interruptions'), ['100010', '011000', '100000', '100000', '000001']);
    assert.deepEqual(counts('Swells'), ['1000', '1100']);
    assert.deepEqual(
      rowsUnder(page, 'Events').map((row) => row.at(-1)),
      events.map((event) => event[3]),
    );
  });

  it('counts an interruption by the duration of the dip around it', () => {
    const page = pageOf([eventAt(START + 100, 'interruption', 15, 1, { dip: { time: START, duration: 300 } })]);
    assert.equal(rowsUnder(page, 'Dips and interruptions').at(-1).slice(1).join(''), '010000');
    assert.equal(rowsUnder(page, 'Events')[0].at(-1), 'outside');
  });

  it('lists the most severe events if there are too many', () => {
    const events = Array.from({ length: 150 }, (_, n) =>
      n === 75
        ? eventAt(START + n * MINUTE, 'dip', 900, 20, { channels: ['u3'] })
        : eventAt(START + n * MINUTE, 'dip', 20, 85),
    );
    const rows = rowsUnder(pageOf(events), 'Events');
    assert.deepEqual([rows.length, rows.filter((row) => row.includes('u3')).length], [100, 1]);
  });

  it('gives every order of IEEE 519 its share and verdict, and lets quiet neighbours share a row', () => {
    const page = pageOf(
      windows(40, SLOT, (n) => ({ u: { levels: { 5: n < 10 ? 6 : 2, 7: 1, 30: 0.2 } } })),
      { standard: 'IEEE 519' },
    );
    assert.deepEqual(
      rowsUnder(page, 'Criteria of the voltage').map(([name, , , , ...rest]) => [name, ...rest].join()),
      [
        'THD,100 %,6.09 %,met',
        'Orders 2–4,100 %,0.00 %,met',
        'Order 5,75 %,6.00 %,NOT MET',
        'Order 6,100 %,0.00 %,met',
        'Order 7,100 %,1.00 %,met',
        'Orders 8–50,100 %,0.20 %,met',
      ],
    );
  });

  it('gives dates in the zone that it names, across a change to summer time', () => {
    const change = Date.UTC(2025, 2, 30, 1);
    const events = [change - 1000, change].map((time) => eventAt(time, 'dip', 20, 50));
    const page = pageOf(events, { from: change - DAY, to: change + DAY, timeZone: 'Europe/Berlin' });
    assert.deepEqual(
      rowsUnder(page, 'Events').map(([time]) => time),
      ['2025-03-30 01:59:59', '2025-03-30 03:00:00'],
    );
    assert.match(page.body.textContent, /2025-03-29 02:00 to 2025-03-31 03:00.*Europe\/Berlin/);
  });

  it('keeps names as text, and loads nothing', () => {
    const name = '</text></svg><img src=x>"&';
    const circuit = { voltages: [name], currents: [] };
    const payloads = slots().map((own) => ({
      ...own,
      circuit,
      channels: { [name]: { ...own.channels.u1, unit: name } },
    }));
    const history = openHistory().add([...payloads, eventAt(START, name, 20, 50, { channels: [name] })], name);
    const { document } = parseHTML(history.ask({ kind: 'report', nominal: 230, site: name, author: name }, name).html);
    assert.equal(document.querySelectorAll('img, script, link, [src], [href]').length, 0);
    for (const place of ['h1', '.sheet', 'h2 + div'])
      assert.ok(document.querySelector(place).textContent.includes(name), place);
  });
});
