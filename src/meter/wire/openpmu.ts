/** OpenPMU's sampled values: XML with each channel as base64 of big-endian int16, 32768 counts being its range. */
import { XMLParser } from 'fast-xml-parser';
import { byName, isRecord } from '../../core/records';
import { SAMPLE_TYPES, distinctNames, readChannel } from '../../core/sample-types';
import { checkBlockSize } from '../../core/size-limits';
import { describe, messageOf, shorten } from '../../core/text';
import { parseDateTime } from '../../time/timestamps';
import { type Decoded, numberOf } from './packet';

const FULL_SCALE = 32_768;
/** The most tags in a message; 128 channels need under 2000. A parsed tag takes far more memory than its bytes. */
const MAX_TAGS = 10_000;
const UNITS: Record<string, string> = { V: 'V', I: 'A', A: 'A' };
const parser = new XMLParser({ parseTagValue: false });

function parse(xml: string): Record<string, unknown> {
  if (xml.split('<', MAX_TAGS + 1).length > MAX_TAGS || xml.includes('<!DOCTYPE'))
    throw new Error('The XML has a DOCTYPE or too many tags to be an OpenPMU message.');
  let root: unknown;
  try {
    root = (parser.parse(xml, true) as Record<string, unknown>).OpenPMU;
  } catch (cause) {
    throw new Error(`The XML is damaged or cut short: ${shorten(messageOf(cause)).replace(/\.$/, '')}.`, { cause });
  }
  if (!isRecord(root))
    throw new Error(`The XML ${describe(xml)} is not an OpenPMU message, which is the only XML that we read.`);
  return root;
}

/** A tag's positive number. `Range` may be 0, since some senders give each block's peak, which is 0 on a dead line. */
function positive(element: Record<string, unknown>, tag: string): number {
  const value = numberOf(element[tag]);
  if (!(value > 0 || (value === 0 && tag === 'Range')))
    throw new Error(`<${tag}> of an OpenPMU message must be a positive number, but is ${describe(element[tag])}.`);
  return value;
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** Decodes text that starts with "<". Throws unless it is a valid OpenPMU message of samples. */
export function decodeOpenPmu(xml: string): Decoded | undefined {
  if (!xml.startsWith('<')) return undefined;
  const root = parse(xml);
  if (root.Format === 'Phasors')
    throw new Error('This OpenPMU message holds phasors, not samples. Send the sampled values.');
  const [sampleRate, count] = [positive(root, 'Fs'), positive(root, 'n')];
  if (root.bits !== undefined && root.bits !== '16')
    throw new Error(`OpenPMU samples must have 16 bits, but <bits> is ${describe(root.bits)}.`);
  const elements = Object.entries(root).filter(
    (entry): entry is [string, Record<string, unknown>] => /^Channel_\d+$/.test(entry[0]) && isRecord(entry[1]),
  );
  if (!elements.length) throw new Error('The OpenPMU message has no <Channel_0>.');
  checkBlockSize(elements.length, elements.length * count);
  const time = parseDateTime(`${textOf(root.Date)}T${textOf(root.Time)}`);
  if (Number.isNaN(time))
    throw new Error(
      `The OpenPMU message has no valid time: <Date> is ${describe(root.Date)} and <Time> is ${describe(root.Time)}.`,
    );

  const names = distinctNames(elements.map(([tag, element]) => textOf(element.Name) || tag));
  const channels = byName(names, (i) => {
    const [tag, element] = elements[i];
    const bytes = Buffer.from(textOf(element.Payload), 'base64');
    if (bytes.length !== 2 * count) throw new Error(`<${tag}> holds ${bytes.length / 2} samples, but <n> is ${count}.`);
    const scale = positive(element, 'Range') / FULL_SCALE;
    return readChannel(bytes, SAMPLE_TYPES.int16be, 0, 1).map((counts) => counts * scale);
  });
  const units = byName(names, (i) => UNITS[textOf(elements[i][1].Type).charAt(0).toUpperCase()] ?? '');
  const frame = numberOf(root.Frame);
  const counted = Number.isInteger(frame) && Number.isInteger(sampleRate / count);
  return {
    packet: {
      sampleRate,
      time,
      channels,
      units,
      ...(elements.some(([, { Phase }]) => Phase) && {
        labels: byName(names, (i) => ({ phase: textOf(elements[i][1].Phase) })),
      }),
      ...(counted && { sequence: frame, sequenceWrap: sampleRate / count }),
    },
  };
}
