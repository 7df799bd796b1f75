/** Cuts a pcap or pcapng byte stream into its frames. The bytes may come in any pieces, and a new capture may begin in them. */

/** No frame or block is longer, so no more than this is ever held. */
const MAX_BLOCK_BYTES = 2 ** 20;
const PCAP = { headerBytes: 24, recordBytes: 16, micro: 0xa1b2c3d4, nano: 0xa1b23c4d };
const PCAPNG = { section: 0x0a0d0d0a, byteOrder: 0x1a2b3c4d, interface: 1, packet: 6, resolutionOption: 9 };
const MAX_INTERFACES = 1000;
const MARKS = ['a1b2c3d4', 'd4c3b2a1', 'a1b23c4d', '4d3cb2a1', '0a0d0d0a'].map((hex) => Buffer.from(hex, 'hex'));

export interface CapturedFrame {
  readonly timeMs: number;
  readonly linkType: number;
  readonly bytes: Buffer;
}

interface Link {
  readonly linkType: number;
  readonly tickMs: number;
}

/** Whether the bytes begin as a capture does. With fewer than four, whether they may. */
export const beginsCapture = (bytes: Buffer): boolean =>
  bytes.length > 0 &&
  MARKS.some((mark) => mark.subarray(0, bytes.length).equals(bytes.subarray(0, 4))) &&
  (bytes[0] !== 0x0a || bytes.length < 12 || [bytes.readUInt32LE(8), bytes.readUInt32BE(8)].includes(PCAPNG.byteOrder));

const damaged = (what: string): Error => new Error(`The capture is damaged: ${what}.`);

export class CaptureSplitter {
  private held: Buffer = Buffer.alloc(0);
  private little = true;
  private format?: 'pcap' | 'pcapng';
  private links: Link[] = [];

  /** The bytes of a frame that is not yet whole. */
  get heldBytes(): number {
    return this.held.length;
  }

  /** Throws at a length that cannot be right. It then waits for a piece that begins a new capture. */
  *push(piece: Buffer): Generator<CapturedFrame> {
    // A program that is killed may leave half a frame before its successor's header.
    if (piece.length >= PCAP.headerBytes && beginsCapture(piece) && this.format) this.held = Buffer.alloc(0);
    let bytes = this.held.length ? Buffer.concat([this.held, piece]) : piece;
    this.held = Buffer.alloc(0);
    if (!this.format && !beginsCapture(bytes)) return;
    try {
      for (let length; (length = this.lengthOf(bytes)) <= bytes.length; bytes = bytes.subarray(length)) {
        const frame = this.read(bytes.subarray(0, length));
        if (frame) yield frame;
      }
      this.held = Buffer.from(bytes);
    } catch (error) {
      this.format = undefined;
      throw error;
    }
  }

  private word(bytes: Buffer, at: number): number {
    return this.little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }

  private half(bytes: Buffer, at: number): number {
    return this.little ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
  }

  /** Of the header, record or block at the start. Infinity until that is known. */
  private lengthOf(bytes: Buffer): number {
    if (bytes.length < PCAP.recordBytes) return Infinity;
    const [first, isSection] = [bytes.readUInt32BE(0), bytes.readUInt32BE(0) === PCAPNG.section];
    if (isSection) [this.format, this.little] = ['pcapng', bytes.readUInt32LE(8) === PCAPNG.byteOrder];
    else if (isPcapHeader(bytes)) [this.format, this.little] = ['pcap', first !== PCAP.micro && first !== PCAP.nano];
    if (this.format === 'pcap' && isPcapHeader(bytes)) return PCAP.headerBytes;
    const length = this.format === 'pcap' ? PCAP.recordBytes + this.word(bytes, 8) : this.word(bytes, 4);
    if (length > MAX_BLOCK_BYTES || length < 12 || (this.format === 'pcapng' && length % 4))
      throw damaged(`a frame claims to have ${length} bytes`);
    return length;
  }

  private read(bytes: Buffer): CapturedFrame | undefined {
    if (this.format === 'pcapng') return this.readBlock(bytes);
    if (isPcapHeader(bytes)) {
      this.links = [
        { linkType: this.word(bytes, 20) & 0xffff, tickMs: this.word(bytes, 0) === PCAP.nano ? 1e-6 : 1e-3 },
      ];
      return undefined;
    }
    const [{ linkType, tickMs }] = this.links;
    return {
      timeMs: 1000 * this.word(bytes, 0) + tickMs * this.word(bytes, 4),
      linkType,
      bytes: bytes.subarray(PCAP.recordBytes),
    };
  }

  private readBlock(bytes: Buffer): CapturedFrame | undefined {
    const [type, end] = [this.word(bytes, 0), bytes.length - 4];
    if (this.word(bytes, end) !== bytes.length) throw damaged('the two lengths of a block differ');
    if (type === PCAPNG.section) this.links = [];
    if (type === PCAPNG.interface && this.links.length < MAX_INTERFACES)
      this.links.push({ linkType: this.half(bytes, 8), tickMs: this.tickMsOf(bytes.subarray(16, end)) });
    if (type !== PCAPNG.packet) return undefined;
    const link = this.links.at(this.word(bytes, 8));
    if (!link || end < 28 || 28 + this.word(bytes, 20) > end) throw damaged('a frame does not fit its block');
    const ticks = 2 ** 32 * this.word(bytes, 12) + this.word(bytes, 16);
    return {
      timeMs: ticks * link.tickMs,
      linkType: link.linkType,
      bytes: bytes.subarray(28, 28 + this.word(bytes, 20)),
    };
  }

  private tickMsOf(options: Buffer): number {
    for (let at = 0; at + 5 <= options.length; at += 4 + 4 * Math.ceil(this.half(options, at + 2) / 4)) {
      const power = options[at + 4];
      if (this.half(options, at) === PCAPNG.resolutionOption) return 1000 / (power & 0x80 ? 2 : 10) ** (power & 0x7f);
    }
    return 1e-3;
  }
}

function isPcapHeader(bytes: Buffer): boolean {
  const [big, little] = [bytes.readUInt32BE(0), bytes.readUInt32LE(0)];
  return big === PCAP.micro || little === PCAP.micro || big === PCAP.nano || little === PCAP.nano;
}
