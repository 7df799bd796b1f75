// Which channel is which, from names and units to power, events and limits.
const assert = require('node:assert/strict');
const { EventDetector, LimitMonitor } = require('../..');
const { findCircuit } = require('../../dist/src/circuit/circuit');
const { parseUnit } = require('../../dist/src/circuit/units');
const { blocksOf, estimatesOf, levelAt, mains, metricsOf, near, random, sampled, sine } = require('../support/signals');

/** The circuit of channels given as "name" or "name|unit". */
function find(list, { labels, ...settings } = {}) {
  const rows = list.split(', ').map((item) => item.split('|'));
  const channels = Object.fromEntries(rows.map(([name]) => [name, []]));
  return findCircuit({ channels, units: Object.fromEntries(rows.filter(([, unit]) => unit)), labels }, settings);
}
const signalOf = (at, seconds = 1) => sampled((t) => at(50 * t, t), { sampleRate: 3200, seconds });
const abc = (nameOf, wave, cycles) =>
  Object.fromEntries([...'abc'].map((p, n) => [nameOf(p), wave(cycles - n / 3, p)]));

describe('the circuit', () => {
  it('leaves a neutral out of power, events and unbalance', () => {
    const blocks = blocksOf(
      signalOf((c, t) => ({
        un: sine(1, c),
        ...abc(
          (p) => `u${p}`,
          (own, p) => sine(p === 'c' ? 207 : 230, own) * levelAt(t, [0.7, 0.8, 0.5]),
          c,
        ),
        ...abc(
          (p) => `i${p}`,
          (own) => sine(10, own),
          c,
        ),
        in: 0,
      })),
    );
    const metrics = metricsOf(blocks)[1];
    assert.deepEqual(metrics.circuit, {
      voltages: ['ua', 'ub', 'uc'],
      currents: ['ia', 'ib', 'ic'],
      neutralVoltage: 'un',
      neutralCurrent: 'in',
    });
    near(metrics.power.total.active, 6670, 1);
    const unbalance = new LimitMonitor()
      .push(metrics)
      .report.limits.checks.find(({ quantity }) => quantity === 'unbalance');
    near(unbalance.value, (100 * 23) / 667, 0.01);
    assert.equal(unbalance.status, 'exceeded');
    const detector = new EventDetector();
    const events = blocks.flatMap((block) => detector.push(block).ended);
    assert.deepEqual(
      events.map(({ type, channels }) => [type, channels.toSorted()]),
      [['dip', ['ua', 'ub', 'uc']]],
    );
  });

  it('takes one set among a relay’s many, says which, and lets the settings choose another', () => {
    const relay =
      'Usync a|V, 3U0|V, Bus1 Uc|V, Bus2 Ua|V, Bus1 Ua|V, Bus2 Ub|V, Bus1 Ub|V, Bus2 Uc|V, Bus1 Ia|A, Bus1 Ib|A, Bus1 Ic|A, Bus2 Ia|A, Bus2 Ib|A, Bus2 Ic|A';
    const { circuit, notes } = find(relay);
    assert.deepEqual(circuit, {
      voltages: ['Bus2 Ua', 'Bus2 Ub', 'Bus2 Uc'],
      currents: ['Bus2 Ia', 'Bus2 Ib', 'Bus2 Ic'],
      neutralVoltage: '3U0',
    });
    assert.match(notes[0], /"Bus2 Ua", "Bus2 Ub", "Bus2 Uc" are taken as the phases/);
    assert.deepEqual(find(relay, { voltages: 'Bus1 Ua, Bus1 Ub, Bus1 Uc' }).circuit.currents, [
      'Bus1 Ia',
      'Bus1 Ib',
      'Bus1 Ic',
    ]);
  });

  it('follows COMTRADE’s phase and circuit fields where names say nothing', () => {
    const fields = { k: 'C west', l: 'A west', m: 'A east', n: 'B east', o: 'B west', p: 'C east' };
    const labels = Object.fromEntries(
      Object.entries(fields).map(([name, text]) => [`x${name}`, { phase: text[0], circuit: text.slice(2) }]),
    );
    const list = Object.keys(labels)
      .map((name) => `${name}|kV`)
      .join(', ');
    assert.deepEqual(find(list, { labels }).circuit.voltages, ['xl', 'xo', 'xk']);
  });

  it('takes no neutral for a second phase', () => {
    assert.deepEqual(find('un|V, u|V, i|A').circuit, { voltages: ['u'], currents: ['i'], neutralVoltage: 'un' });
  });

  it('takes voltages between the phases for a delta', () => {
    const { circuit, paired } = find('Uab|V, Ubc|V, Uca|V, Ia|A, Ib|A, Ic|A');
    assert.deepEqual([circuit.lineToLine, paired], [true, true]);
  });

  it('reads units as relays write them, and a name where there is none', () => {
    assert.deepEqual(['В/кВ', 'кВ', 'Amps', 'mA', 'V/A', 'VA'].map(parseUnit), [
      { quantity: 'voltage', scale: 1 },
      { quantity: 'voltage', scale: 1000 },
      { quantity: 'current', scale: 1 },
      { quantity: 'current', scale: 0.001 },
      undefined,
      undefined,
    ]);
    const { circuit, notes } = find('Temp, Ia_SUB_A_CT1, Ua_SUB_A_VT2');
    assert.deepEqual(circuit, { voltages: ['Ua_SUB_A_VT2'], currents: ['Ia_SUB_A_CT1'] });
    assert.match(notes[0], /Volts and amperes are assumed/);
  });

  it('lets a live bus take over when the first feeder trips', () => {
    const signal = signalOf(
      (c, t) => ({
        ...abc(
          (p) => `u${p} feeder`,
          (own) => (t < 0.4 ? mains(own) : 0),
          c,
        ),
        ...abc((p) => `u${p} bus`, mains, c),
      }),
      1.5,
    );
    const { state, frequency, channels } = metricsOf(blocksOf(signal)).at(-1);
    assert.equal(state, 'locked');
    near(frequency, 50, 0.001);
    near(channels['ub bus'].thd, 5, 0.01);
  });

  it('locks on the cleanest channel where nothing else tells them apart', () => {
    const { gauss } = random(1);
    const ragged = (c) => sine(1, c) + sine(0.9, 3 * c) + sine(0.7, 5 * c) + 0.2 * gauss();
    const signal = { ...signalOf((c) => ({ ch1: ragged(c), ch2: mains(c) }), 0.3), units: undefined };
    assert.equal(estimatesOf(blocksOf(signal)).at(-1).reference, 'ch2');
  });
});
