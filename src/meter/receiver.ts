import { isDeepStrictEqual } from 'node:util';
import { AlignmentGuard } from './alignment';
import { ByteStream } from './byte-stream';
import { type WireFormat, decodePayload, isRaw } from './wire/decode';
import { decodeNumberLines, looksLikeNumbers } from './wire/number-list';
import type { Decoded, Packet } from './wire/packet';

export interface Delivery {
  /** The sample rate to use if the payload states none. */
  readonly sampleRate?: number;
  /** Names the connection that a byte stream comes over. A new one begins with a whole sample. */
  readonly connection?: unknown;
  /** Is offered each line of a byte stream that is no list of numbers. True if it took the line for a reading. */
  readonly takeLine?: (line: string) => boolean;
}

/** Deals with how one meter's payloads are delivered: whole, cut anywhere, or stored by the broker. */
export class Receiver {
  private stream?: { bytes: ByteStream; connection: unknown };
  private readonly alignment?: AlignmentGuard;
  private retained?: { payload: unknown };

  /** `markLoss` is called where samples are missing before the next that it gives. */
  constructor(
    private readonly format: WireFormat,
    private readonly names: readonly string[],
    private readonly isByteStream: boolean,
    private readonly markLoss: () => void,
  ) {
    if (isRaw(format) && !isByteStream) this.alignment = new AlignmentGuard(format, names.length || 1);
  }

  /** A retained message is stale, unless it follows a different one: then the meter retains everything that it sends. */
  isStale(payload: unknown, retained = false): boolean {
    const before = this.retained;
    this.retained = retained ? { payload } : undefined;
    return retained && (!before || isDeepStrictEqual(before.payload, payload));
  }

  /** What a message holds. It throws for a bad one. In a byte stream, a bad line gives an error and the others go on. */
  *decode(payload: unknown, { connection, sampleRate, takeLine }: Delivery): Generator<Decoded | Error, void, void> {
    const { format, names } = this;
    if (!this.isByteStream) return yield this.decodeWhole(payload);
    if (this.stream && this.stream.connection !== connection) this.markLoss();
    if (!this.stream || this.stream.connection !== connection)
      this.stream = { bytes: new ByteStream(format, names.length || 1), connection };
    const whole = this.stream.bytes.push(payload, sampleRate);
    if (!whole) return;
    if (isRaw(format)) return yield decodePayload(whole, format, names);
    const lines = whole
      .toString()
      .split(/[\r\n]/)
      .map((line) => line.trim())
      .filter(Boolean);
    // Lines of numbers are decoded together, which costs far less than one by one.
    const together =
      lines.length > 0 && lines.every(looksLikeNumbers)
        ? this.attempt(() => decodeNumberLines(lines, names))
        : undefined;
    if (together && !(together instanceof Error)) return yield together;
    for (const line of lines) {
      const decoded = this.attempt(() =>
        looksLikeNumbers(line)
          ? decodeNumberLines([line], names)
          : takeLine?.(line)
            ? { nothing: true }
            : decodePayload(line, format, names),
      );
      if (decoded instanceof Error) this.markLoss();
      yield decoded;
    }
  }

  /** The samples of a byte stream that were waiting for more. */
  rest(): { packet: Packet } | undefined {
    const bytes = this.stream?.bytes.rest();
    return bytes && (decodePayload(bytes, this.format, this.names) as { packet: Packet });
  }

  private decodeWhole(payload: unknown): Decoded {
    try {
      return decodePayload(payload, this.format, this.names, (bytes) => this.alignment?.check(bytes));
    } catch (error) {
      if (this.alignment && payload instanceof Uint8Array) this.markLoss();
      throw error;
    }
  }

  private attempt(decode: () => Decoded): Decoded | Error {
    try {
      return decode();
    } catch (error) {
      return error as Error;
    }
  }
}
