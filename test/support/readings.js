// What meters without samples send, and the way from there to metrics.
const { pickSettings } = require('../../dist/src/core/settings');
const { Devices } = require('../../dist/src/meter/readings/devices');
const { METER_FIELDS } = require('../../dist/src/meter/settings');
const { ReadingAggregator } = require('../../dist/src/quality/readings/aggregator');

const START = Date.UTC(2026, 2, 4, 10);

/** Gives the function that takes one message, `atMs` after `START`. */
function listen(settings = {}) {
  const devices = new Devices(pickSettings(METER_FIELDS, settings));
  return (topic, content, atMs = 0, retained = false) => {
    const payload = Buffer.from(
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
    return devices.take({ topic, payload, retained, arrival: { wallMs: START + atMs, monotonicMs: atMs } });
  };
}

/** The metrics of readings `[seconds, phases, rest]`. */
function metricsOfReadings(readings, aggregator = new ReadingAggregator()) {
  const results = readings.flatMap(([seconds, phases, rest]) =>
    aggregator.push({ time: START + 1000 * seconds, phases, ...rest }, 1000 * seconds),
  );
  return [...results, ...aggregator.flush()];
}

/** CRC-16/ARC by long division of the reflected bits. Its check value, of "123456789", is BB3D. */
function crcOf(text) {
  const bits = [...Buffer.from(text)].flatMap((byte) => Array.from({ length: 8 }, (_, i) => (byte >> i) & 1));
  bits.push(...Array(16).fill(0));
  for (let i = 0; i < bits.length - 16; i++) if (bits[i]) for (const tap of [0, 1, 14, 16]) bits[i + tap] ^= 1;
  return parseInt(bits.slice(-16).reverse().join(''), 2).toString(16).toUpperCase().padStart(4, '0');
}

function telegram(...lines) {
  const body = ['/ISK5\\2M550T-1012', '', ...lines, '!'].join('\r\n');
  return `${body}${crcOf(body)}\r\n`;
}

module.exports = { START, listen, metricsOfReadings, crcOf, telegram };
