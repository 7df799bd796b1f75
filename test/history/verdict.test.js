// A report's verdict over weeks, and its first page.
const assert = require('node:assert/strict');
const { parseHTML } = require('linkedom');
const { LimitMonitor } = require('../..');
const { DAY, HOUR, SLOT, START, eventAt, flickerAt, openHistory, windows } = require('../support/history');
const { near } = require('../support/signals');

const WEEK = 7 * DAY;
/** Orders 2 to 40 would take the most time, so only the fifth has a limit. */
const FIFTH_ONLY = '2-4: off, 6-25: off, thd: off';
const slots = (count, valuesAt = () => ({})) => windows(count, SLOT, (n) => ({ u: { highest: 5 }, ...valuesAt(n) }));
const psts = (count, pstAt = () => 0.3) =>
  Array.from({ length: count }, (_, n) => flickerAt(START + n * SLOT, pstAt(n)));
const fifth = (percent) => ({ u: { highest: 5, levels: { 5: percent } } });
const reportOn = (payloads, length, query) =>
  openHistory()
    .add(payloads)
    .ask({ kind: 'report', to: START + length, limits: FIFTH_ONLY, ...query });
const criterionOf = ({ criteria }, name) => criteria.find(({ quantity }) => quantity === name);

describe('a report’s verdict', () => {
  it('is met for a calm week, and incomplete for two hours of it', () => {
    const history = openHistory().add([...slots(1008), ...psts(1008)]);
    const [week, hours] = [WEEK, 2 * HOUR].map((length) =>
      history.ask({ kind: 'report', to: START + length, limits: FIFTH_ONLY }),
    );
    assert.deepEqual([week.status, week.reason, hours.status], ['met', 'All 6 criteria are met.', 'incomplete']);
    for (const text of [hours.reason, hours.notes[0]]) assert.match(text, /2.0 h is shorter than the week/);
  });

  it('judges each week by itself, and shows which failed', () => {
    // 6.25 % of one week is 2.5 % of the period. The last week overlaps the second.
    const report = reportOn(
      [...slots(2520, (n) => fifth(n < 1008 && n % 16 === 0 ? 7 : 1)), ...psts(2520)],
      2.5 * WEEK,
    );
    assert.deepEqual(
      report.weeks.map(({ from, status, notMet }) => [(from - START) / WEEK, status, notMet.join()]),
      [
        [0, 'not-met', 'h5'],
        [1, 'met', ''],
        [1.5, 'met', ''],
      ],
    );
    assert.equal(
      report.reason,
      'Order 5 on L1 was within its limit (6 %) in 93.75 % of the 10 min values, where 95 % are required. 1 of 3 weeks failed.',
    );
    assert.deepEqual([report.status, report.measured], ['not-met', 100]);
    assert.match(report.html, /Each week/);
  });

  it('counts once the time that two weeks share', () => {
    const { measured, flagged } = reportOn(
      slots(1260, (n) => ({ flags: n % 10 ? [] : ['dip'] })).filter((_, n) => n % 2 === 0),
      1.25 * WEEK,
    );
    assert.deepEqual([measured, flagged], [50, 10]);
  });

  it('takes a week with the extra hour of winter time for one', () => {
    assert.deepEqual(
      [HOUR, 3 * HOUR].map((rest) => reportOn(slots(1), WEEK + rest).weeks.length),
      [1, 2],
    );
  });

  it('excuses a flagged Pst only where there was an event', () => {
    // One Plt of three is missing.
    const flicker = psts(36).map((value, n) => ({ ...value, flagged: n === 0 }));
    const statusWith = (flag) =>
      criterionOf(reportOn([...slots(36, (n) => ({ flags: n ? [] : [flag] })), ...flicker], 6 * HOUR), 'plt').status;
    assert.deepEqual(['dip', 'gap'].map(statusWith), ['met', 'incomplete']);
  });

  it('is incomplete if one of its weeks has no data', () => {
    const report = reportOn([...slots(1008), ...psts(1008)], 2 * WEEK);
    assert.deepEqual(
      [report.status, criterionOf(report, 'h5').status, criterionOf(report, 'h5').coverage],
      ['incomplete', 'incomplete', 50],
    );
  });

  it('names an outage, by its event or else by the flags', () => {
    const payloads = [...slots(1008, (n) => (n >= 100 && n < 532 ? { flags: ['interruption'] } : {})), ...psts(1008)];
    for (const events of [[], [eventAt(START + 100 * SLOT, 'interruption', 72 * HOUR - SLOT, 0)]]) {
      const { status, reason } = reportOn([...payloads, ...events], WEEK);
      assert.deepEqual([status, reason], ['incomplete', 'The supply was off for 3.0 days, which is not judged.']);
    }
  });

  it('does not call a blink in a long window an outage', () => {
    const payloads = [
      ...slots(1008, (n) => ({ flags: n ? [] : ['interruption'] })),
      ...psts(1008),
      eventAt(START, 'interruption', 80, 0),
    ];
    assert.equal(reportOn(payloads, WEEK).reason, 'All 6 criteria are met.');
  });

  it('leaves out only a dip’s own 10 s of the frequency', () => {
    const valuesAt = (n) => ({
      u: { highest: 2 },
      flags: n === 2 ? ['dip'] : [],
      frequency: n >= 12 && n < 24 ? 46 : 50,
    });
    const { share, status } = criterionOf(reportOn(windows(120, 10_000, valuesAt), 2 * SLOT), 'frequency');
    near(share, (100 * 107) / 119, 1e-9);
    assert.equal(status, 'not-met');
  });

  it('takes Plt from even hours, wherever the period begins', () => {
    const payloads = [...slots(36), ...psts(36, (n) => (n >= 12 && n < 24 ? 1.2 : 0.3))];
    for (const from of [START, START + HOUR])
      assert.equal(criterionOf(reportOn(payloads, 6 * HOUR, { from }), 'plt').value, 1.2);
  });

  it('is the same when a channel changes its unit, within a slot too', () => {
    const inUnits = (n) =>
      n < 3
        ? { u: {}, i: { unit: 'mA', rms: 1e5, levels: { 5: 30 } }, lineVoltages: [400] }
        : { u: { unit: 'kV', rms: 0.23 }, i: { rms: 100, levels: { 5: 30 } }, lineVoltages: [0.4] };
    const history = openHistory().store(windows(8, SLOT / 2, inUnits));
    const ask = (query) => history.ask({ kind: 'report', to: START + 4 * SLOT, ...query });
    const { criteria } = ask({ standard: 'IEEE 519', demandCurrent: 100 });
    near(criteria.find(({ quantity, channel }) => quantity === 'h5' && channel === 'i1').value, 30, 0.02);
    assert.equal(criterionOf(ask({ nominal: 0.23 }), 'voltage').value, 0);
    const rangeOf = (quantity) =>
      history.trend(quantity, { points: 1 }).flatMap(({ minimum, maximum }) => [minimum, maximum]);
    assert.deepEqual(['rms', 'line12'].flatMap(rangeOf), [0.23, 0.23, 0.4, 0.4]);
  });

  it('follows a limits node’s own limit, and both name it as the user’s', () => {
    const monitor = new LimitMonitor({ limits: '5: 4' });
    const reports = slots(6, () => fifth(5)).map((metrics) => monitor.push(metrics).report);
    const [own, plain] = [true, false].map((ownLimits) => reportOn(reports, HOUR, { limits: undefined, ownLimits }));
    for (const name of [reports[0].limits.table, own.standard])
      assert.equal(name, 'EN 50160:2010 with your own limits');
    assert.match(own.reason, /its limit \(4 %, yours\)/);
    assert.deepEqual(
      [own, plain].map((report) => [criterionOf(report, 'h5').own, criterionOf(report, 'h5').status]),
      [
        [true, 'not-met'],
        [undefined, 'met'],
      ],
    );
  });

  it('knows the 2022 edition of EN 50160, as unconfirmed', () => {
    const report = reportOn(slots(1), SLOT, { standard: 'EN 50160:2022', limits: undefined });
    assert.deepEqual(
      [report.standard, ...['h15', 'h21'].map((name) => criterionOf(report, name).limit)],
      ['EN 50160:2022 (unconfirmed)', 1, 0.75],
    );
  });

  it('stands on the first page, with the site, the author and a bar for each criterion', () => {
    const { html } = reportOn(
      slots(6, () => ({ u: { highest: 5, rms: 202.4, levels: { 5: 4.5 } } })),
      HOUR,
      { site: 'Hall 2', author: 'Maintenance' },
    );
    const sheet = parseHTML(html).document.querySelector('.sheet');
    assert.match(sheet.textContent, /^NOT MET Voltage on L1 .*SiteHall 2AuthorMaintenance/);
    // Of a full length of 150 %: 12 % low is 120 % of 10 and 80 % of 15, and 4.5 is 75 % of 6.
    assert.deepEqual(
      [...sheet.querySelectorAll('.bar span')].map((bar) => bar.getAttribute('style').slice(6)),
      ['0.0%', '0.0%', '80.0%', '53.3%', '50.0%'],
    );
  });

  it('weighs an outage against its own week, and a given nominal voltage in the newest unit', () => {
    const valuesAt = (n) => ({
      flags: n < 90 ? ['interruption'] : [],
      u: n < 1008 ? { highest: 5 } : { highest: 5, unit: 'kV', rms: 0.23 },
    });
    const { status, weeks } = reportOn([...slots(2016, valuesAt), ...psts(2016)], 2 * WEEK, { nominal: 0.23 });
    assert.deepEqual([status, ...weeks.map((week) => week.status)], ['incomplete', 'incomplete', 'met']);
  });

  it('tells a current’s failure from a voltage’s', () => {
    const { reason } = reportOn(
      slots(6, () => ({ ...fifth(6), i: { rms: 100, levels: { 5: 4.9 } } })),
      HOUR,
      { standard: 'IEEE 519', demandCurrent: 100 },
    );
    assert.match(reason, /^Order 5 of the current on L1 .*also not met: order 5 of the voltage/);
  });

  it('judges each slot by the installation of its time, and needs no typing', () => {
    const at = (n) => ({
      u: { highest: 5, rms: n < 3 ? 100 : 120 },
      frequency: 57.5,
      installation: { label: 'Lab', nominalVoltage: n < 3 ? 100 : 120, nominalFrequency: 50 },
    });
    const report = reportOn(slots(6, at), HOUR);
    assert.deepEqual(
      ['voltage', 'frequency'].map((name) => criterionOf(report, name).value),
      [0, 15],
    );
    assert.match(report.html, /<h1>[^<]*report: Lab</);
  });

  it('gives a note and no verdict for a nominal voltage that is off by √3', () => {
    const report = reportOn(
      slots(6, () => ({ installation: { nominalVoltage: 400 } })),
      HOUR,
    );
    assert.deepEqual([criterionOf(report, 'voltage').value, /probably 231 V/.test(report.notes)], [null, true]);
  });
});
