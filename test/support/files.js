// Writers of recordings, made from the formats' descriptions and not from our readers.
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { readRecording } = require('../..');
const { scratchFolder } = require('./waiting');

/** Reads a whole recording. `channels` has the blocks joined. */
async function readAll(input, options) {
  const [blocks, warnings] = [[], []];
  const bytes = Array.isArray(input) ? Buffer.from(input.join('\n')) : input;
  for await (const block of readRecording(bytes, { ...options, onWarning: (text) => warnings.push(text) }))
    blocks.push(block);
  const channels = Object.fromEntries(
    Object.keys(blocks[0].channels).map((name) => [name, blocks.flatMap((block) => block.channels[name])]),
  );
  return { ...blocks[0], channels, blocks, warnings };
}

/** Writes files into a new folder, and gives the path of the first. */
function saveFiles(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return join(folder, Object.keys(files)[0]);
}

function pack(write, bytes, values) {
  const buffer = Buffer.alloc(1 + bytes * values.length).subarray(1);
  values.forEach((value, k) => buffer[write](value, k * bytes, bytes));
  return buffer;
}

const BINARY = { BINARY: ['writeInt16LE', 2], BINARY32: ['writeInt32LE', 4], FLOAT32: ['writeFloatLE', 4] };

/** Two analogue channels, UA = 0.5·count + 1 in kV and IA = 2·count in A, and one status channel. */
function comtrade(
  rows,
  {
    type = 'ASCII',
    year = ',1999',
    rates = `1\n1000,${rows.length}`,
    date = '02/03/2020',
    stamp = (k) => 1000 * k,
    tail = '1',
  } = {},
) {
  const cfg = `Station,Device${year}
3,2A,1D
1,UA,A,,kV,0.5,1,0,-32767,32767,110,0.1,S
2,IA,A,,A,2,0,,-32767,32767,1,1,P
1,Trip,,,0
50
${rates}
${date},04:05:06.500000
${date},04:05:06.600000
${type}
${tail}
`;
  const record = (row, k) =>
    type === 'ASCII'
      ? Buffer.from(`${k + 1},${stamp(k)},${row.join()},0\r\n`)
      : Buffer.concat([pack('writeUInt32LE', 4, [k + 1, stamp(k)]), pack(...BINARY[type], row), Buffer.alloc(2)]);
  const dat = Buffer.concat(rows.map(record));
  const cff = Buffer.concat([
    Buffer.from(
      `--- file type: CFG ---\n${cfg}--- file type: INF ---\n--- file type: HDR ---\n--- file type: DAT ${type}: ${dat.length} ---\n`,
    ),
    dat,
  ]);
  return { cfg, dat, cff };
}

function wav(data, { tag = 1, bits = 16, channels = 2, sampleRate = 8000, size = data.length } = {}) {
  const frame = (channels * bits) / 8;
  const chunk = (id, length, body) => Buffer.concat([Buffer.from(id), pack('writeUInt32LE', 4, [length]), body]);
  const format = Buffer.concat([
    pack('writeUInt16LE', 2, [tag, channels]),
    pack('writeUInt32LE', 4, [sampleRate, sampleRate * frame]),
    pack('writeUInt16LE', 2, [frame, bits]),
  ]);
  const body = Buffer.concat([
    Buffer.from('WAVE'),
    chunk('LIST', 3, Buffer.alloc(4)),
    chunk('fmt ', 16, format),
    chunk('data', size, data),
  ]);
  return chunk('RIFF', body.length, body);
}

module.exports = { readAll, saveFiles, pack, comtrade, wav };
