// Relay records and lab files, whose truth is known.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { pickSettings } = require('../../dist/src/core/settings');
const { phaseJumpOf } = require('../../dist/src/quality/sections/section');
const { analyseRecording } = require('../../dist/src/report/recording/analysis');
const { recordingPage } = require('../../dist/src/report/recording/page');
const { ANALYSIS_FIELDS } = require('../../dist/src/report/recording/settings');
const { DAY, START, eventAt, openHistory } = require('../support/history');
const { atMost, between, levelAt, mains, near, random, sampled, sine, threePhases } = require('../support/signals');

const analyse = (bytes, withPlots) =>
  analyseRecording(Buffer.from(bytes), pickSettings(ANALYSIS_FIELDS, {}), { withPlots });
const summaryOf = async (bytes) => (await analyse(bytes)).summary;

function csv(at, options) {
  const { sampleRate, channels } = sampled(at, options);
  const rows = Object.values(channels)[0].map((_, k) => [
    k / sampleRate,
    ...Object.values(channels).map((samples) => samples[k].toFixed(5)),
  ]);
  return [['time', ...Object.keys(channels)], ...rows].join('\n');
}

/** A .cff at 1000 S/s with a range of 200. NaN is written as missing. The status channel "Trip" is on from `tripSeconds`. */
function record(at, seconds, tripSeconds = Infinity) {
  const { channels, units } = sampled(at, { sampleRate: 1000, seconds });
  const names = Object.keys(channels);
  const rows = channels[names[0]].map((_, k) => [
    k + 1,
    1000 * k,
    ...names.map((name) => (Number.isNaN(channels[name][k]) ? '' : Math.round(500 * channels[name][k]))),
    0,
    Number(k >= 1000 * tripSeconds),
  ]);
  return [
    ['--- file type: CFG ---', 'bay,relay,1999', `${names.length + 2},${names.length}A,2D`],
    names.map((name, i) => `${i + 1},${name},,,${units[name]},0.002,0,0,-99998,99998,1,1,S`),
    [
      '1,Spare,,,0',
      '2,Trip <b>,,,0',
      50,
      1,
      `1000,${rows.length}`,
      '05/01/2026,10:00:00.000000',
      '05/01/2026,10:00:00.000000',
      'ASCII',
      1,
      '--- file type: DAT ASCII ---',
    ],
    rows.map(String),
  ]
    .flat()
    .join('\n');
}

const supply = (t, levelOf = () => 1) =>
  threePhases(50 * t, (cycles, phase) => levelOf(phase) * (sine(60, cycles) + sine(0.9, 5 * cycles)));
const tripping = (start, cycles, left) => (t) =>
  supply(t, (phase) => (t < start ? 1 : t < start + cycles / 50 ? (phase > 1 ? left : 1) : 0));

describe('records that change', () => {
  it('are told before, during and after, down to a fault of just over two cycles', async () => {
    async function holds(start, cycles, left) {
      const { sections, events, channels } = await summaryOf(record(tripping(start, cycles, left), 0.8));
      assert.deepEqual(
        sections.map(({ dead }) => dead),
        [undefined, undefined, true],
      );
      near(sections[1].time - sections[0].time, 1000 * start, 4);
      near(sections[1].duration, 20 * cycles, 5);
      for (const before of [sections[0].channels.u2, channels.u2]) near(before.thd, 1.5, 0.05);
      near(sections[1].channels.u2.fundamental, 60 * left, 0.1);
      near(sections[1].sequences.voltage.unbalance, (100 * (1 - left)) / (1 + 2 * left), 0.3);
      near(events[0].dip.percent, 100 * left, 3);
      assert.deepEqual(events[0].dip.channels, ['u2', 'u3']);
    }
    await fc.assert(fc.asyncProperty(between(0.07, 0.15), between(2.3, 12), between(0.15, 0.8), holds), {
      numRuns: 20,
      examples: [[0.090984, 3.40095, 0.42781]],
    });
  });

  it('keep a fault close by, which leaves no voltage, apart from the dead line after it', async () => {
    for (const left of [0.03, 0]) {
      const at = (t) => {
        const [share, amperes] = t < 0.1 ? [1, 1] : t < 0.18 ? [left, 20] : [0, 0];
        return {
          ...supply(t, () => share),
          i1: sine(amperes, 50 * t),
          i2: sine(amperes, 50 * t - 1 / 3),
          i3: sine(amperes, 50 * t + 1 / 3),
        };
      };
      const { sections } = await summaryOf(record(at, 0.6));
      assert.deepEqual(
        sections.map(({ dead }) => dead),
        [undefined, undefined, true],
      );
      near(sections[1].channels.i1.fundamental, 20, 0.1);
      near(sections[1].frequency, 50, 0.05);
    }
  });

  it('give an arcing fault, which never holds still, a section that is changing', async () => {
    for (const end of [0.27, 0.39]) {
      const at = (t) => supply(t, (phase) => (phase === 1 && t >= 0.2 && t < end && t % 0.04 < 0.02 ? 0.3 : 1));
      const { sections } = await summaryOf(record(at, 1));
      assert.deepEqual(
        sections.map(({ changing }) => changing),
        [undefined, true, undefined],
      );
      near(sections[1].time - sections[0].time, 200, 5);
      near(sections[1].duration, 1000 * (end - 0.21), 15);
    }
  });

  it('have no fault before a plain switching off', async () => {
    const [{ type, dip }] = (await summaryOf(record(tripping(0.303, 0, 0), 0.6))).events;
    assert.deepEqual([type, dip.percent], ['interruption', undefined]);
  });

  it('begin their report with the sections, and plot the status channels that change', async () => {
    const analysis = await analyse(record(tripping(0.09, 5, 0.3), 0.6, 0.15), true);
    assert.deepEqual(analysis.summary.statusChanges, [
      { name: 'Trip <b>', time: analysis.summary.time + 150, value: 1 },
    ]);
    const html = recordingPage('a', analysis);
    assert.match(html, /The whole record.*Status channels that change.*2: dip.*3: off.*class="verdict/s);
    assert.doesNotMatch(html, /Spare|Trip <b>|Frequency<\/figcaption/);
  });

  it('count the fault in the history’s table of dips', () => {
    const dip = { time: START + 1000, duration: 9000, percent: 45, channels: ['u2'] };
    const history = openHistory().store([eventAt(START + 1300, 'interruption', 8600, 0, { dip })]);
    assert.match(
      history
        .ask({ kind: 'report', to: START + DAY })
        .html.replace(/<[^>]*>/g, ' ')
        .replace(/ +/g, ' '),
      /40 to 70 % 0 1 0 0 0 0 .*under 5 % 0 0 0 0 1 0/,
    );
    history.close();
  });

  it('show a phase jump with no dip, and the right frequency on both sides', async () => {
    const at = (t) =>
      threePhases(50 * t, (cycles, phase) => sine(60, cycles - (phase === 1 && t > 0.15 ? 8.7 / 360 : 0)));
    const { sections, notes } = await summaryOf(record(at, 0.3));
    for (const { frequency } of sections) near(frequency, 50, 0.01);
    near(sections[1].phaseJump.u1, -8.7, 0.3);
    assert.match(notes.join(), /"u1" jumps by -8\.\d° at 0\.15/);
  });

  it('see no phase jump in an FLL that a fault has left 0.3 Hz off', () => {
    const at = (time) => [
      { frequency: 50, duration: 120 },
      { time, frequency: 50.3, channels: { u: { phase: [1] } } },
    ];
    assert.equal(phaseJumpOf(at(0), at(100), ['u'], 0), undefined);
  });

  it('give a fault current with a decaying offset its own section', async () => {
    const fault = (t) => sine(20, 50 * (t - 0.2) - 0.25) + 28.3 * Math.exp((0.2 - t) / 0.04);
    const at = (t) => ({
      u: sine(t < 0.2 || t > 0.3 ? 60 : 30, 50 * t),
      i: t < 0.2 || t > 0.3 ? sine(1, 50 * t) : fault(t),
    });
    const { sections } = await summaryOf(record(at, 0.6));
    assert.equal(sections.length, 3);
    near(sections[1].channels.i.fundamental, 20, 1);
  });

  it('are one section if they only wander, flicker or have noise, and at most twelve if they never rest', async () => {
    const next = random(1);
    const restless = (t) => ({
      u: mains(50 * t + 0.05 * t * t) * (1 + 0.01 * t + sine(0.005, 8.8 * t)) + next.gauss(),
      i: 0.01 * next.gauss(),
    });
    assert.equal((await summaryOf(csv(restless, { sampleRate: 1600, seconds: 5 }))).sections.length, 1);
    const welder = (t) => ({
      u: mains(50 * t) * levelAt(t, [11.1, 11.2, 0.5]),
      i: sine(t % 0.5 < 0.2 ? 50 : 2, 50 * t),
    });
    const { sections, sectionCount } = await summaryOf(csv(welder, { sampleRate: 1000, seconds: 12 }));
    assert.deepEqual([sections.length, sectionCount], [12, 49]);
    assert.ok(sections.some(({ channels }) => channels.u.rms < 120));
  });

  it('give the power factor of a load while it runs, on a clamp with an offset', async () => {
    const at = (t) => ({ u: sine(230, 60 * t), i: 8 + (t < 1) * sine(180, 60 * t - 21.5 / 360) });
    near((await summaryOf(csv(at, { sampleRate: 1200, seconds: 3 }))).sections[0].power.total.powerFactor, 0.93, 0.002);
  });
});

describe('untidy records and lab files', () => {
  const [u, i] = [(t) => sine(230, 50 * t), (t) => sine(4, 50 * t)];

  it('drop a channel that is marked missing, and give no result from a few samples', async () => {
    const { duration, notes } = await summaryOf(record((t) => ({ u: sine(58, 50 * t), i9: t ? NaN : 0 }), 0.5));
    assert.deepEqual([duration, notes], [500, ['The channel "i9" is marked as missing, and is left out.']]);
    await assert.rejects(analyse('t,gain\n0.001,1\n0.002,5\n0.003,2\n'), /too short/);
  });

  it('take inputs with only noise for not connected', async () => {
    const next = random(2);
    const at = (t) => ({
      i: i(t),
      ...threePhases(50 * t, (cycles) => 0.08 + sine(0.01, cycles) + 0.004 * next.gauss()),
    });
    const { summary, unwatched } = await analyse(record(at, 1));
    assert.deepEqual(
      [summary.circuit.voltages, summary.events, summary.limits.status, unwatched],
      [[], [], 'incomplete', 'there is no connected voltage.'],
    );
  });

  it('take no neutral for a phase among inputs that only hum', async () => {
    const at = (t) => ({ ...threePhases(50 * t, (cycles) => sine(0.02, cycles)), un: sine(0.05, 50 * t) });
    assert.deepEqual((await summaryOf(record(at, 0.3))).circuit.voltages, []);
  });

  it('take a short supply for connected, whatever range the file states', async () => {
    const file = record(tripping(0.06, 3, 0.3), 0.6).replaceAll('-99998,99998', '-9e7,9e7');
    assert.equal((await summaryOf(file)).circuit.voltages.length, 3);
  });

  it('blame no sample rate for a line that rings down, and say why 80 Hz has no events', async () => {
    const ringing = (t) => (t < 0.45 ? sine(58, 50 * t) : sine(6 * Math.exp((0.45 - t) / 0.5), 5 * t));
    assert.doesNotMatch((await summaryOf(record(ringing, 1.7))).notes.join(), /sample rate/);
    assert.match((await analyse(record((t) => sine(t < 0.6 ? 58 : 25, 80 * t), 1))).unwatched, /no frequency near/);
  });

  it('take neither "in" for a current nor DC for a phase', async () => {
    for (const at of [
      (t) => ({ Vac_in: u(t), Iac_in: i(t) }),
      (t) => ({ UAC_IN_L1: u(t), IAC_IN_L1: i(t) }),
      (t) => ({ 'V(in)': u(t), 'V(out)': 400 + sine(4, 100 * t), 'I(Vs)': i(t), 'I(Rload)': 2.5 }),
    ])
      near((await summaryOf(csv(at, { seconds: 0.3 }))).power.total.active, 920, 0.5);
    assert.deepEqual(
      (await summaryOf(csv((t) => ({ Va: u(t), Vb: u(t - 1 / 150), Vdc: 560 }), { seconds: 0.3 }))).circuit.voltages,
      ['Va', 'Vb'],
    );
  });

  it('give no THD of a relay’s magnitude, and a bounded unbalance for phases in reverse', async () => {
    const { channels, sequences } = await summaryOf(
      record((t) => ({ ...threePhases(-50 * t, (cycles) => sine(60, cycles)), u_mag: 60 + sine(0.01, 50 * t) }), 0.4),
    );
    assert.equal(channels.u_mag.thd, null);
    atMost(sequences.voltage.unbalance, 1000.001);
  });

  it('find 400 Hz in three cycles', async () => {
    const { frequency, channels } = await summaryOf(
      csv((t) => sine(115, 400 * t), { sampleRate: 200_000, seconds: 0.0075 }),
    );
    near(frequency, 400, 0.1);
    atMost(channels.u.thd, 0.01);
  });
});
