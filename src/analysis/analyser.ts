import { withCalculatedChannels } from '../circuit/calculated';
import { copyOf } from '../core/copy';
import { type Estimate, sampleCount, type TimedWaveform, type Waveform } from '../core/messages';
import { isRecord } from '../core/records';
import { readOptions } from '../core/settings';
import { MAX_FRAME_NUMBERS } from '../core/size-limits';
import type { Stage } from '../core/stage';
import { quote } from '../core/text';
import { checkWaveform } from '../core/validate';
import { Continuity } from '../time/continuity';
import { BANK_FIELDS, BANK_LIBRARY_FIELDS, type BankOptions } from './bank-settings';
import { type Design, designFor } from './design';
import { checkFrequencyRange, FLL_FIELDS, type FllOptions, type FllSettings } from './fll-settings';
import { Framer } from './framer';
import { referenceCandidates } from './reference-choice';
import { createTracker } from './tracker-setup';

/** Options of an `Analyser`. */
export interface AnalyserOptions {
  /** The bank's settings. If left out, they are the incoming estimate's `design`, or else the defaults. */
  bank?: BankOptions;
  /** The settings of the frequency-locked loop, which is on by default. `false` keeps the bank at a fixed frequency. */
  fll?: FllOptions | false;
}

/** The analyser's state for one segment, the run of samples between two gaps. */
interface AnalyserSegment {
  readonly bank: BankOptions;
  readonly design: Design;
  readonly reference: string;
  readonly samplesPerFrame: number;
  /** Absent while the blocks are only passed on. */
  readonly framer?: Framer;
}

/** Estimates the harmonics and the frequency of one stream. */
export class Analyser implements Stage<Waveform, Estimate, void> {
  private readonly bank?: BankOptions;
  private readonly fll?: FllSettings;
  private readonly continuity = new Continuity();
  private segment?: AnalyserSegment;

  /**
   * @param options The settings of the bank and of the frequency-locked loop.
   * @throws Error if an option is unknown or invalid. Limits that depend on the sample rate are checked by `push`.
   */
  constructor({ bank, fll = {}, ...others }: AnalyserOptions = {}) {
    const [stray] = Object.keys(others);
    if (stray)
      throw new Error(
        `There is no option ${quote(stray)}. Settings go inside bank or fll, as in { bank: { orders: '1-7' } }.`,
      );
    this.bank = bank && asJson(readOptions(BANK_LIBRARY_FIELDS, bank));
    this.fll = fll ? readOptions(FLL_FIELDS, fll) : undefined;
    checkFrequencyRange(this.fll?.minFrequency, this.fll?.maxFrequency);
  }

  /** A warning if the design in use amplifies noise badly. Otherwise, and before the first block, `undefined`. */
  get warning(): string | undefined {
    return this.segment?.design.warning;
  }

  /**
   * Analyses the next block.
   * @param waveform The block. After a gap, or a change of rate, channels or units, the analysis starts afresh.
   * @returns The block with its `orders` and one frame for each `reportInterval` that ends in it, which may be none.
   *   A block marked `last` always gets a frame at its final sample.
   * @throws Error if the block is invalid or too large, or the settings do not suit its rate or channels. The analyser
   *   is then unchanged.
   */
  push(waveform: Waveform): Estimate {
    return this.take(waveform, true);
  }

  /** Ends the segment, so that the next block starts afresh. Returns nothing, because no output is held back. */
  flush(): void {
    this.continuity.end();
  }

  /**
   * Puts the design on the block without running it, for a frequency loop that runs it anyway.
   * @internal
   */
  pass(waveform: Waveform): Estimate {
    return this.take(waveform, false);
  }

  private take(waveform: Waveform, running: boolean): Estimate {
    checkWaveform(waveform);
    const block = this.continuity.place(withCalculatedChannels(waveform));
    let { segment } = this;
    const { design: given = {} } = waveform as Estimate;
    // The settings' reader refuses what is no object, and names it.
    const bank = this.bank ?? (isRecord(given) ? given : readOptions(BANK_LIBRARY_FIELDS, given));
    const options = withNominalFrequency(bank, block);
    if (block.gap || !segment || !isSameBank(segment.bank, options) || running !== Boolean(segment.framer)) {
      segment = this.begin(block, asJson(options), running);
      block.gap = true;
    }
    const { design, framer, reference, samplesPerFrame } = segment;
    const orders = design.tuning.model.orders.slice();
    checkOutputSize(block, orders.length, samplesPerFrame);
    this.segment = segment;
    const gap = this.continuity.isGap(block, waveform);
    this.continuity.advance(block);
    if (!gap && block.gap) delete block.gap;
    const estimate = block as Estimate;
    estimate.orders = orders;
    estimate.frames = framer?.push(block) ?? [];
    estimate.reference = reference;
    if (this.fll && framer) estimate.frequencyRange = framer.frequencyRange;
    estimate.design = copyOf(segment.bank);
    return estimate;
  }

  private begin(block: TimedWaveform, options: BankOptions, running: boolean): AnalyserSegment {
    const bank = readOptions(BANK_LIBRARY_FIELDS, options);
    const design = designFor(bank, block.sampleRate);
    const candidates = referenceCandidates(block, this.fll?.reference, bank.frequency);
    const reference = Object.keys(block.channels)[candidates[0].channel];
    const samplesPerFrame = Math.max(1, (bank.reportInterval * block.sampleRate) / 1000);
    const framer = running
      ? new Framer(
          createTracker(block, bank, this.fll, design, candidates),
          Object.keys(block.channels),
          samplesPerFrame,
        )
      : undefined;
    return { bank: options, design, reference, samplesPerFrame, framer };
  }
}

/** A copy without what is undefined. */
const asJson = (bank: BankOptions): BankOptions => JSON.parse(JSON.stringify(bank)) as BankOptions;

/** Asked for every block, where JSON of the whole would cost a flow 2 %. */
function isSameBank(a: BankOptions, b: BankOptions): boolean {
  const names = Object.keys(b) as (keyof BankOptions)[];
  return (
    names.every((name) => a[name] === b[name] || JSON.stringify(a[name]) === JSON.stringify(b[name])) &&
    Object.keys(a).every((name) => name in b)
  );
}

/** A bank that is left at its default frequency takes the installation's. */
function withNominalFrequency(bank: BankOptions, { installation }: Waveform): BankOptions {
  const isSet = bank.frequency !== undefined && bank.frequency !== BANK_FIELDS.frequency.default;
  return isSet || !installation?.nominalFrequency ? bank : { ...bank, frequency: installation.nominalFrequency };
}

/** The memory that the objects around one channel of a frame take, counted in numbers. */
const FRAME_OVERHEAD = 40;

function checkOutputSize(block: Waveform, orderCount: number, samplesPerFrame: number): void {
  const frames = Math.floor(sampleCount(block) / samplesPerFrame);
  if (frames * Object.keys(block.channels).length * (2 * orderCount + FRAME_OVERHEAD) > MAX_FRAME_NUMBERS) {
    throw new Error(
      `This block would give ${frames} frames, too many for one message. Raise the bank's reportInterval, or send shorter blocks.`,
    );
  }
}
