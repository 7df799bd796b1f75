import { Calibration } from '../circuit/calibration';
import { withFields } from '../core/copy';
import { type TimedWaveform, durationMs, sampleCount } from '../core/messages';
import type { Stage } from '../core/stage';
import { splitList } from '../core/text';
import { checkWaveform } from '../core/validate';
import type { Advice } from '../time/advice';
import { BlockAssembler, type Instants, checkInstants } from '../time/block-assembler';
import { type Arrival, HostClock } from '../time/clock';
import { sameList, waveformAt } from '../time/continuity';
import { type Block, Sequencer } from '../time/sequencer';
import { StampReader, dateOf } from '../time/stamps';
import { MAX_REORDER_WAIT_MS } from '../time/timeouts';
import { LossTally } from './loss';
import { type Delivery, Receiver } from './receiver';
import { RepeatFilter } from './repeats';
import type { MeterSettings } from './settings';
import { SpliceDetector } from './splice';
import type { Packet } from './wire/packet';

export interface MeterMessage extends Delivery {
  readonly payload: unknown;
  readonly topic: string;
  readonly arrival: Arrival;
  /** True for a retained message, which the broker had stored. */
  readonly retained?: boolean;
}

export interface MeterOutput {
  readonly waveforms: TimedWaveform[];
  /** Present if the waveforms are those of one of several circuits that the meter measures. */
  readonly circuit?: number;
  /** The first line of a byte stream that could not be read. The other lines were. */
  readonly fault?: Error;
}

/** One meter: decodes its messages and makes an orderly, calibrated stream of them. */
export class Meter implements Stage<MeterMessage, MeterOutput, TimedWaveform[]> {
  /** The newest message that was not stale, without its payload. */
  newest?: Omit<MeterMessage, 'payload'>;
  /** The usual time between its messages. */
  intervalMs = 0;
  sampleRate?: number;
  readonly loss = new LossTally();
  private readonly receiver: Receiver;
  private readonly calibration: Calibration;
  private readonly sequencer = new Sequencer();
  private readonly hostClock = new HostClock();
  private readonly stamps = new StampReader();
  private readonly splices = new SpliceDetector();
  private repeats = new RepeatFilter();
  private assembler?: BlockAssembler;
  private countsUptime = false;

  /** With `lossPending`, the first block is a gap. */
  constructor(
    private readonly settings: MeterSettings,
    private lossPending = false,
  ) {
    this.receiver = new Receiver(settings.format, splitList(settings.channels), settings.byteStream, () =>
      this.markLoss(),
    );
    this.calibration = new Calibration(settings);
  }

  get advice(): Advice | undefined {
    return this.repeats.advice ?? this.sequencer.advice ?? this.assembler?.advice;
  }

  /**
   * Takes one message, and returns the blocks that are ready.
   * Throws if the payload cannot be decoded, has no sample rate, or does not fit the settings.
   */
  push({ payload, ...message }: MeterMessage): MeterOutput {
    if (this.receiver.isStale(payload, message.retained)) return { waveforms: [] };
    this.followHostClock(message.arrival);
    const output: { -readonly [Key in keyof MeterOutput]: MeterOutput[Key] } = { waveforms: [] };
    const { connection, takeLine, sampleRate = this.settings.sampleRate } = message;
    for (const decoded of this.receiver.decode(payload, { connection, sampleRate, takeLine })) {
      if (decoded instanceof Error) output.fault ??= decoded;
      else if (!('nothing' in decoded)) output.waveforms.push(...this.take(decoded, message));
      if ('packet' in decoded && decoded.packet.circuit) output.circuit = decoded.packet.circuit;
    }
    const sinceMs = message.arrival.monotonicMs - (this.newest ?? message).arrival.monotonicMs;
    this.intervalMs = Math.max(0.9 * this.intervalMs, Math.min(sinceMs, 2 * this.intervalMs + 5000));
    this.newest = message;
    return output;
  }

  /** Makes the next block a gap. Call it after dropping messages, since samples with no stamps may not show that. */
  markLoss(): void {
    this.lossPending = true;
  }

  /** Gives what has waited long enough for more. Call it a few times a second. */
  tick(monotonicMs: number): TimedWaveform[] {
    const { newest } = this;
    const rest =
      newest && monotonicMs - newest.arrival.monotonicMs >= MAX_REORDER_WAIT_MS ? this.receiver.rest() : undefined;
    return [
      ...(rest && newest ? this.take(rest, newest) : []),
      ...this.finish([...this.sequencer.tick(monotonicMs), ...(this.assembler?.tick(monotonicMs) ?? [])]),
    ];
  }

  /** Gives every sample that is still waiting. */
  flush(): TimedWaveform[] {
    const blocks = [...this.tick(Infinity), ...this.calibration.flush()];
    this.markLoss();
    this.repeats = new RepeatFilter();
    return blocks;
  }

  private followHostClock(arrival: Arrival): void {
    const stepMs = this.hostClock.stepAt(arrival);
    if (!stepMs) return;
    this.sequencer.shift(stepMs);
    this.stamps.shift(stepMs);
    if (this.countsUptime || this.assembler?.countsSamples) this.markLoss();
  }

  private take(
    decoded: { packet: Packet } | { instants: Instants },
    message: Omit<MeterMessage, 'payload'>,
  ): TimedWaveform[] {
    return this.finish(
      'packet' in decoded ? this.takePacket(decoded.packet, message) : this.takeInstants(decoded.instants, message),
    );
  }

  private finish(blocks: TimedWaveform[]): TimedWaveform[] {
    this.sampleRate = blocks.at(-1)?.sampleRate ?? this.sampleRate;
    const calibrated = [];
    for (const block of blocks) {
      this.loss.add(block);
      calibrated.push(...this.calibration.push(block));
    }
    return calibrated;
  }

  private blockOf(packet: Packet, fromMessage: number | undefined): Block {
    const { sampleRate: fromSettings, overrideRate } = this.settings;
    const sampleRate = (overrideRate ? fromSettings : undefined) ?? packet.sampleRate ?? fromMessage ?? fromSettings;
    if (sampleRate === undefined) {
      throw new Error(
        'The message has samples but no sample rate. Set sampleRate, or have the meter send a "sampleRate" field.',
      );
    }
    const block = withFields(packet, { sampleRate });
    checkWaveform(block);
    if (!sampleCount(block) && !block.last) throw new Error('The message holds no samples.');
    this.calibration.check(Object.keys(block.channels).length);
    return block;
  }

  private takePacket(packet: Packet, { arrival, sampleRate }: Omit<MeterMessage, 'payload'>): TimedWaveform[] {
    const block = this.blockOf(packet, sampleRate);
    const { stamp, time, sequence } = packet;
    const isStamped = (stamp ?? time ?? sequence) !== undefined;
    if ((isStamped || !this.settings.byteStream) && this.repeats.isRepeat(packet)) return [];
    const startMs = arrival.wallMs - durationMs(block);
    if (this.settings.snapshots || block.snapshot)
      return [{ ...waveformAt({ ...block, snapshot: true }, time ?? (stamp && dateOf(stamp)) ?? startMs), gap: true }];
    const read = stamp && this.stamps.read(stamp, durationMs(block), startMs);
    this.countsUptime = stamp !== undefined && read?.time !== dateOf(stamp);
    if (read) block.time = read.time;
    if ((!isStamped && this.splices.isSpliced(block)) || read?.jumped || this.lossPending) block.gap = true;
    this.lossPending = false;
    return this.sequencer.push(block, arrival);
  }

  private takeInstants(instants: Instants, { arrival, sampleRate }: Omit<MeterMessage, 'payload'>): TimedWaveform[] {
    const { names, units } = instants;
    checkInstants(instants);
    this.calibration.check(names.length);
    const continues = this.assembler && sameList(this.assembler.names, names) && !this.lossPending;
    const flushed = continues ? [] : (this.assembler?.tick(Infinity) ?? []);
    if (!continues || !this.assembler)
      this.assembler = new BlockAssembler(
        names,
        units,
        sampleRate ?? this.settings.sampleRate,
        this.lossPending || this.assembler !== undefined,
      );
    this.lossPending = false;
    return [...flushed, ...this.assembler.push(instants.instants, arrival)];
  }
}
