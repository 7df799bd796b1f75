// Writers of IEC 61850-9-2 captures, made from the formats' descriptions and not from our readers.
const { mains, sine } = require('./signals');

const START_SECONDS = 1_767_607_200;

const word = (value, bytes = 4) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');
function element(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([
    Buffer.of(tag),
    body.length < 128 ? word(body.length, 1) : word(0x820000 + body.length, 3),
    body,
  ]);
}

/** The counts of sample `k`: 10 A, and 230 V with 5 % THD. */
const countsAt = (k, rate) =>
  [(cycles) => 1000 * sine(10, cycles), (cycles) => 100 * mains(cycles)].flatMap((at) => [
    ...[0, 1, 2].map((phase) => Math.round(at((50 * k) / rate - phase / 3)) || 0),
    0,
  ]);

/** Frames `{ micros, bytes }` of one stream. Sample 0 has the count `first`. `quality` takes the sample and the channel. */
function framesOf({
  rate = 4000,
  perFrame = 1,
  seconds = 1.5,
  first = 1234,
  modulus = rate,
  svId = 'MU01',
  vlan = true,
  quality = () => 0,
  counts = countsAt,
} = {}) {
  function asdu(k) {
    const data = counts(k, rate).map((value, channel) => Buffer.concat([word(value >>> 0), word(quality(k, channel))]));
    return element(
      0x30,
      element(0x80, svId),
      element(0x82, word((first + k) % modulus, 2)),
      element(0x83, word(1)),
      element(0x85, [2]),
      element(0x87, ...data),
    );
  }
  return Array.from({ length: Math.round((seconds * rate) / perFrame) }, (_, n) => {
    const asdus = Array.from({ length: perFrame }, (_, j) => asdu(n * perFrame + j));
    const pdu = element(0x60, element(0x80, [perFrame]), element(0xa2, ...asdus));
    const header = Buffer.from(`010ccd040001020000000001${vlan ? '81008001' : ''}88ba4000`, 'hex');
    // A capture's own times come late, and in bursts.
    const micros = 30_000 + 2000 * Math.ceil((500 * (first + (n + 1) * perFrame)) / rate);
    return { micros, bytes: Buffer.concat([header, word(pdu.length + 8, 2), word(0), pdu, Buffer.from('trailer')]) };
  });
}

const words = (little, ...values) =>
  Buffer.concat(values.map((value) => (little ? word(value).reverse() : word(value))));

const pcap = (frames, { little = true, nano = false } = {}) =>
  Buffer.concat([
    words(little, nano ? 0xa1b23c4d : 0xa1b2c3d4, little ? 0x40002 : 0x20004, 0, 0, 65_535, 1),
    ...frames.flatMap(({ micros, bytes }) => [
      words(
        little,
        START_SECONDS + Math.floor(micros / 1e6),
        (micros % 1e6) * (nano ? 1000 : 1),
        bytes.length,
        bytes.length,
      ),
      bytes,
    ]),
  ]);

/** With times in nanoseconds. */
function pcapng(frames) {
  function block(type, ...parts) {
    const body = Buffer.concat(parts);
    const padded = Buffer.concat([body, Buffer.alloc(-body.length & 3)]);
    return Buffer.concat([words(true, type, padded.length + 12), padded, words(true, padded.length + 12)]);
  }
  return Buffer.concat([
    block(0x0a0d0d0a, words(true, 0x1a2b3c4d, 1, 0xffffffff, 0xffffffff)),
    block(1, words(true, 1, 65_535, 0x10009, 9, 0)),
    ...frames.map(({ micros, bytes }) => {
      const nanos = 1000n * (1_000_000n * BigInt(START_SECONDS) + BigInt(micros));
      return block(
        6,
        words(true, 0, Number(nanos >> 32n), Number(nanos & 0xffffffffn), bytes.length, bytes.length),
        bytes,
      );
    }),
  ]);
}

module.exports = { START_SECONDS, countsAt, framesOf, pcap, pcapng };
