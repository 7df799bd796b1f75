import { tabulate } from '../dsp/tools/lists';
import type { CapturedFrame } from './capture';

/** Decodes a frame of sampled values, after IEC 61850-9-2 and IEC 61869-9. */

const ETHERTYPE = { sampledValues: 0x88ba, vlans: [0x8100, 0x88a8], redundancy: 0x892f };
/** Where the ethertype, the payload and the sender's address lie, by link type: Ethernet, and the two forms of Linux's device "any". */
const LINKS: Record<number, readonly [typeAt: number, payloadAt: number, senderAt: number] | undefined> = {
  1: [12, 14, 6],
  113: [14, 16, 6],
  276: [0, 20, 12],
};
const TAG = { pdu: 0x60, asdus: 0xa2, asdu: 0x30, svId: 0x80, count: 0x82, revision: 0x83, data: 0x87 };
const HEADER_BYTES = 8;
const SIMULATED = 0x80;
/** A value and its quality. */
const CHANNEL_BYTES = 8;
const VALIDITY = 0b11;

/** One instant of all channels. */
export interface Asdu {
  /** Its svID, with a remark if the frame is marked as simulated. */
  readonly name: string;
  readonly appId: number;
  /** Its MAC address, in hex. */
  readonly sender: string;
  readonly count: number;
  readonly revision: number;
  /** In counts. NaN where the quality is not good. */
  readonly values: number[];
}

const damaged = (): Error => new Error('A frame of sampled values is damaged or cut short.');

/** The tags and contents of a row of BER elements. */
function elementsOf(bytes: Buffer): [tag: number, content: Buffer][] {
  const elements: [number, Buffer][] = [];
  for (let at = 0; at < bytes.length;) {
    const lengthBytes = bytes[at + 1] > 0x7f ? bytes[at + 1] - 0x80 : 0;
    const start = at + 2 + lengthBytes;
    if (start > bytes.length || lengthBytes > 4) throw damaged();
    const end = start + (lengthBytes ? bytes.readUIntBE(at + 2, lengthBytes) : bytes[at + 1]);
    if (end > bytes.length) throw damaged();
    elements.push([bytes[at], bytes.subarray(start, end)]);
    at = end;
  }
  return elements;
}

function contentOf(elements: readonly [number, Buffer][], tag: number): Buffer {
  const content = elements.find(([found]) => found === tag)?.[1];
  if (!content?.length) throw damaged();
  return content;
}

const unsigned = (bytes: Buffer): number => bytes.readUIntBE(0, Math.min(4, bytes.length));

/** None if it is another kind of frame. Throws if it is a damaged one. */
export function asdusOf({ linkType, bytes }: CapturedFrame): Asdu[] {
  const link = LINKS[linkType];
  if (!link) return [];
  let [typeAt, at] = link;
  const type = (): number => (at <= bytes.length ? bytes.readUInt16BE(typeAt) : NaN);
  while (ETHERTYPE.vlans.includes(type()) || type() === ETHERTYPE.redundancy) {
    at += type() === ETHERTYPE.redundancy ? 6 : 4;
    typeAt = at - 2;
  }
  if (type() !== ETHERTYPE.sampledValues) return [];
  if (at + HEADER_BYTES > bytes.length) throw damaged();
  const [appId, remark] = [bytes.readUInt16BE(at), bytes[at + 4] & SIMULATED ? ' (simulated)' : ''];
  const sender = bytes.toString('hex', link[2], link[2] + 6);
  const pdu = contentOf(elementsOf(bytes.subarray(at + HEADER_BYTES, at + bytes.readUInt16BE(at + 2))), TAG.pdu);
  return elementsOf(contentOf(elementsOf(pdu), TAG.asdus)).map(([tag, content]) => {
    const fields = elementsOf(content);
    const data = contentOf(fields, TAG.data);
    if (tag !== TAG.asdu || data.length % CHANNEL_BYTES) throw damaged();
    return {
      name: contentOf(fields, TAG.svId).toString('latin1', 0, 130).replace(/\0+$/, '') + remark,
      appId,
      sender,
      count: unsigned(contentOf(fields, TAG.count)),
      revision: unsigned(contentOf(fields, TAG.revision)),
      values: tabulate(data.length / CHANNEL_BYTES, (i) =>
        data[CHANNEL_BYTES * i + 7] & VALIDITY ? NaN : data.readInt32BE(CHANNEL_BYTES * i),
      ),
    };
  });
}
