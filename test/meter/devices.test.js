// The habits of particular meters.
const assert = require('node:assert/strict');
const { arrivalAt } = require('../support/clock');
const { pack } = require('../support/files');
const { START, gapCount, joined, newMeter, receive, upTo } = require('../support/meter');
const { metricsOf, near, sine } = require('../support/signals');

const push = (payload, topic = 'a') => newMeter().push({ payload, topic, arrival: arrivalAt(START) });

describe('devices', () => {
  it('an Arduino’s micros and millis are uptimes, even where they look like seconds since 1970', () => {
    for (const [field, perMs] of [
      ['micros', 1000],
      ['millis', 1],
      ['t', 1000],
    ]) {
      for (const first of [1.5e9, 2 ** 32 - 1000 * perMs]) {
        const sent = upTo(100).map((n) => ({
          fs: 1000,
          [field]: (first + 20 * perMs * n) % 2 ** 32,
          samples: upTo(20),
        }));
        // A vague name leaves the first block's date in doubt.
        const blocks = receive(sent).slice(field === 't' ? 2 : 0);
        assert.equal(gapCount(blocks), 0);
        near(blocks.at(-1).time, START + 1980, 1);
      }
    }
  });

  it('OpenPMU’s simulator is whole, though its second and its frame count turn over at different moments', () => {
    const sent = upTo(350).map((n) => {
      const frame = (n + 37) % 100;
      const time = new Date(START + 1000 * Math.floor(n / 100) + 10 * frame).toISOString();
      const payload = pack(
        'writeInt16BE',
        2,
        upTo(10).map((k) => 10 * n + k),
      ).toString('base64');
      return `<OpenPMU><Date>${time.slice(0, 10)}</Date><Time>${time.slice(11, 23)}</Time><Frame>${frame}</Frame><Fs>1000</Fs><n>10</n><Channel_0><Name>u</Name><Range>32768</Range><Payload>${payload}</Payload></Channel_0></OpenPMU>`;
    });
    const blocks = receive(sent, {}, 10);
    assert.deepEqual(
      [joined(blocks, 'u'), gapCount(blocks), blocks.some(({ badClock }) => badClock)],
      [upTo(3500), 0, false],
    );
  });

  it('VILLASnode with no ts is read with sampleRate', () => {
    const sent = upTo(300).map((sequence) => [{ sequence, data: [sequence] }]);
    assert.throws(() => receive(sent), /Set sampleRate/);
    const blocks = receive(sent, { sampleRate: 1000 }, 1);
    assert.deepEqual([joined(blocks, 'signal'), gapCount(blocks), blocks[0].sampleRate], [upTo(300), 0, 1000]);
  });

  it('EnergyMe gives the power of a clamp on another phase, as a circuit of its own', () => {
    const microsDelta = upTo(480).map((k) => Math.round(166.7 * k));
    for (const phaseShiftDegrees of [-120, 120]) {
      const { waveforms, circuit } = push({
        channelIndex: 2,
        phaseShiftDegrees,
        microsDelta,
        voltage: microsDelta.map((us) => sine(230, 50e-6 * us)),
        current: microsDelta.map((us) => sine(10, 50e-6 * us + phaseShiftDegrees / 360)),
      });
      assert.equal(circuit, 2);
      near(metricsOf(waveforms)[0].power.total.active, 2300, 5);
    }
  });
});
