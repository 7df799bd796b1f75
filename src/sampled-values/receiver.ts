import type { TimedWaveform } from '../core/messages';
import { type CapturedFrame, CaptureSplitter } from './capture';
import { type Asdu, asdusOf } from './frame';
import { SampledStream, type StreamOptions } from './stream';

/** From the bytes of a capture to the waveforms of each svID in it. */

const MAX_STREAMS_IN_CAPTURE = 100;
export const DAMAGED_FRAMES = 'Some frames are damaged or cut short. Each is a gap.';

export class SampledValues {
  /** All that it has seen, in their order. Where two share an svID, the later has its APPID added, or else its sender's address. */
  readonly names: string[] = [];
  /** The latest frame that could not be read. Its samples are a gap. */
  damage?: Error;

  private readonly splitter = new CaptureSplitter();
  private readonly streams = new Map<string, { readonly name: string; readonly first: Asdu; stream?: SampledStream }>();
  private readonly ready: [name: string, block: TimedWaveform][] = [];

  /** `optionsFor` gives nothing for a stream that is not wanted. */
  constructor(private readonly optionsFor: (name: string) => StreamOptions | undefined) {}

  get isInsideFrame(): boolean {
    return this.splitter.heldBytes > 0;
  }

  /** Throws if the capture is damaged, or once for a stream that cannot be read. The other streams go on. */
  push(bytes: Buffer): void {
    let fault: unknown;
    for (const frame of this.splitter.push(bytes))
      for (const asdu of this.decode(frame))
        try {
          this.add(asdu, frame.timeMs);
        } catch (error) {
          fault ??= error;
        }
    if (fault instanceof Error) throw fault;
  }

  /** The blocks that are whole, and with `all` the rest too. Throws if a rate cannot be found then. */
  take(all = false): [name: string, block: TimedWaveform][] {
    for (const { name, stream } of this.streams.values()) this.collect(name, stream, all);
    return this.ready.splice(0);
  }

  private collect(name: string, stream: SampledStream | undefined, all: boolean): void {
    for (const block of stream?.take(all) ?? []) this.ready.push([name, block]);
  }

  private decode(frame: CapturedFrame): Asdu[] {
    try {
      return asdusOf(frame);
    } catch (error) {
      this.damage = error as Error;
      return [];
    }
  }

  private nameFor({ name, appId, sender }: Asdu): string {
    const namesakes = [...this.streams.values()].filter(({ first }) => first.name === name);
    if (!namesakes.length) return name;
    return `${name}-${namesakes.some(({ first }) => first.appId === appId) ? sender : appId.toString(16)}`;
  }

  private add(asdu: Asdu, timeMs: number): void {
    const key = `${asdu.sender} ${asdu.appId} ${asdu.name}`;
    const known = this.streams.get(key);
    if (known && (!known.stream || known.stream.accepts(asdu, timeMs))) return known.stream?.push(asdu, timeMs);
    if (!known && this.streams.size >= MAX_STREAMS_IN_CAPTURE) return;
    const name = known?.name ?? this.nameFor(asdu);
    if (!known) this.names.push(name);
    this.collect(name, known?.stream, true);
    this.streams.set(key, { name, first: asdu });
    const options = this.optionsFor(name);
    const stream = options && new SampledStream(asdu, options, known !== undefined);
    this.streams.set(key, { name, first: asdu, stream });
    stream?.push(asdu, timeMs);
  }
}
