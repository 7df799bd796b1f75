/** Finds out what a meter's payload is, and hands it to the decoder for that shape. */
import { gunzipSync } from 'node:zlib';
import { looksBinary, unicodeEncodingOf } from '../../core/encoding';
import { isRecord } from '../../core/records';
import type { SAMPLE_TYPES } from '../../core/sample-types';
import { MAX_MESSAGE_BYTES, MAX_SAMPLES } from '../../core/size-limits';
import { describe, messageOf, shorten } from '../../core/text';
import { decodeBinary } from './binary';
import { decodeNumberList } from './number-list';
import type { Decoded } from './packet';
import { WIRE_FORMATS } from './table';

export type WireFormat = 'auto' | 'text' | keyof typeof SAMPLE_TYPES;

export const isRaw = (format: WireFormat): format is keyof typeof SAMPLE_TYPES =>
  format !== 'auto' && format !== 'text';

/**
 * The most objects and arrays in one message. Parsed, each takes twenty times its bytes; this many fit well in 256 MB.
 */
const MAX_JSON_CONTAINERS = 500_000;
const MAX_JSON_VALUES = MAX_SAMPLES + 10_000;

const WHAT_WORKS =
  'This would work: {"sampleRate": 6400, "channels": {"u": [325.1, 324.6, …]}}. For raw binary samples, set the format. For readings, say where they lie in the setting fields.';

function checkSize(bytes: number): void {
  if (bytes > MAX_MESSAGE_BYTES)
    throw new Error(`The message has ${bytes} bytes, and the limit is 16 MiB. Send shorter blocks.`);
}

/** Unzips gzip data. With `mayBeRaw`, bytes that fail to unzip are kept, since raw samples can begin like gzip. */
function unzip(bytes: Uint8Array, mayBeRaw: boolean): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_MESSAGE_BYTES });
  } catch (cause) {
    if (cause instanceof RangeError)
      throw new Error('The message unzips to more than the limit of 16 MiB. Send shorter blocks.', { cause });
    if (mayBeRaw) return bytes;
    throw new Error(`The gzip data is damaged or cut short: ${messageOf(cause)}.`, { cause });
  }
}

function textOf(bytes: Uint8Array): string {
  const encoding = unicodeEncodingOf(bytes, true) ?? 'windows-1252';
  // Programs in C often send the zero that ends their string.
  const text = new TextDecoder(encoding).decode(bytes).replace(/\0$/, '');
  if (!looksBinary(text) && (encoding.startsWith('utf') || /^\s*[{<]/.test(text))) return text;
  const start = Buffer.from(bytes.subarray(0, 8))
    .toString('hex')
    .replace(/..(?!$)/g, '$& ');
  throw new Error(
    `The payload is ${bytes.length} bytes of binary data (${start} …), which do not say what they are. Set the format, such as int16le, and the sampleRate.`,
  );
}

function checkJsonSize(text: string): void {
  let [values, containers] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === ',') values++;
    else if (character === '{' || character === '[') containers++;
  }
  if (values > MAX_JSON_VALUES || containers > MAX_JSON_CONTAINERS) {
    throw new Error(
      `The message holds ${Math.max(values, containers) + 1} values, and the limit is ${MAX_SAMPLES} samples. Send shorter blocks.`,
    );
  }
}

function parseJson(text: string): unknown {
  if (text.length > MAX_JSON_CONTAINERS) checkJsonSize(text);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(
      `The payload ${describe(text)} is not valid JSON: ${shorten(messageOf(cause))}. Check that the meter sends it whole.`,
      { cause },
    );
  }
}

function decodeJson(json: unknown, names: readonly string[]): Decoded {
  for (const format of WIRE_FORMATS) {
    const decoded = 'json' in format && format.json(json, names);
    if (decoded) return decoded;
  }
  if (isRecord(json) && /^[{[]/.test(Object.keys(json)[0] ?? '')) {
    throw new Error('The payload is JSON that was posted as a form. Send it with "Content-Type: application/json".');
  }
  const what =
    Array.isArray(json) && isRecord(json[0]) ? `a list that begins with ${describe(json[0])}` : describe(json);
  throw new Error(`The payload is ${what}, which holds no samples that we know how to read. ${WHAT_WORKS}`);
}

function decodeText(text: string, names: readonly string[]): Decoded {
  if (text.startsWith('{') || text.startsWith('[')) return decodeJson(parseJson(text), names);
  for (const format of WIRE_FORMATS) {
    const decoded = 'text' in format && format.text(text, names);
    if (decoded) return decoded;
  }
  return decodeJson(text, names);
}

/** A payload as parsed JSON, or else as text. Throws if it is too large, binary, or faulty JSON. */
export function contentOf(payload: unknown): unknown {
  if (typeof payload !== 'string' && !(payload instanceof Uint8Array)) return payload;
  checkSize(payload.length);
  const text = (typeof payload === 'string' ? payload : textOf(unzip(payload, false))).trim();
  return text.startsWith('{') || text.startsWith('[') ? parseJson(text) : text;
}

/**
 * Decodes a meter's payload. `names` are for the channels of payloads that name none.
 * Throws if the payload is too large, faulty, or of no known format.
 */
export function decodePayload(
  payload: unknown,
  format: WireFormat,
  names: readonly string[],
  checkRaw?: (bytes: Uint8Array) => void,
): Decoded {
  const raw = isRaw(format);
  let content = payload;
  if (payload instanceof Uint8Array) {
    checkSize(payload.length);
    const bytes = unzip(payload, raw);
    if (raw) checkRaw?.(bytes);
    if (raw) return decodeBinary(bytes, format, names);
    content = textOf(bytes);
  } else if (raw) {
    throw new Error(
      `The format ${format} needs a Buffer, but the payload is ${describe(payload)}. Set the node before this one to give a Buffer.`,
    );
  }
  if (ArrayBuffer.isView(content)) content = Array.from(content as Float64Array);
  if (typeof content !== 'string' && typeof content !== 'number') return decodeJson(content, names);
  checkSize(String(content).length);
  const text = String(content).trim();
  return format === 'text' ? decodeNumberList(text, names) : decodeText(text, names);
}
