import { ChannelModel } from './completion/channel-model';
import { highestHiddenOrder } from './completion/fit';
import { Tone } from './completion/tone';
import { ChannelMonitor } from './frequency/channel-monitor';
import type { FrequencyLaw, Loop } from './frequency/law';
import { LockIndicator, type Observation } from './frequency/lock';
import { type Candidate, Reference } from './frequency/reference';
import { Bank } from './observer/bank';
import { SettlingDetector } from './observer/settled';
import type { Tuning } from './observer/tuning';
import type { Timing } from './timing';
import { TAU } from './tools/complex';
import { Ring } from './tools/ring';

/**
 * How well the bank follows the signal:
 * - `settling`: the signal is new or has just changed.
 * - `locked`: the model fits the signal.
 * - `unlocked`: there is a signal, but the model does not fit it.
 * - `no-signal`: the reference channel is dead or very weak.
 */
export type LockState = 'settling' | 'locked' | 'unlocked' | 'no-signal';

export interface TrackerSetup {
  readonly timing: Timing;
  readonly tuning: Tuning;
  readonly settlingCycles: number;
  /** The power of the bank's error for white noise of power 1. */
  readonly errorNoiseGain: number;
  readonly channelCount: number;
  /** The most tones to follow in a channel. With 0 the bank adds nothing to its model, as in the paper. */
  readonly maxTones: number;
  /** The channels that may give the frequency, the preferred one first. */
  readonly candidates: readonly Candidate[];
  readonly createLaw: (loop: Loop) => FrequencyLaw;
}

/** The cycles allowed for the first lock. After them, a much stronger candidate takes over as the reference. */
const FIRST_LOCK_CYCLES = 3;
/** The ticks between retunings, each as costly as several samples. It adds 2 ms of delay to a loop that takes 25 ms. */
const RETUNE_TICKS = 2;

/**
 * The bank with its frequency loop closed, for the channels of one stream. Every decision falls on a sample count
 * from the stream's start, so the numbers do not depend on how the samples are cut into blocks.
 */
export class Tracker implements Loop {
  readonly timing: Timing;
  readonly bank: Bank;
  readonly reference: Reference;
  readonly lock: LockIndicator;
  readonly law: FrequencyLaw;
  readonly fundamentalSlot: number;
  /**
   * The count of ticks out of lock. It only grows, so a reader can tell that the lock was lost since it last looked.
   */
  ticksOutOfLock = 0;
  private readonly settlingCycles: number;
  private readonly errorNoiseGain: number;
  private readonly recent: Ring[];
  private samplesToTick: number;
  private ticksToFirstLock: number;
  private ticksToRetune = 0;
  private turnRad = 0;
  /** Each channel's sum of squared errors in this tick. */
  private readonly errorEnergies: Float64Array;
  private readonly settling: SettlingDetector[];
  private readonly models: ChannelModel[];
  /** By channel, for the candidates. */
  private readonly monitors: (ChannelMonitor | undefined)[];
  /** The order up to which the bank can still widen, or 0. */
  private highestOrder: number;
  /** The fundamental's angle with all its turns. */
  private angleRad = 0;

  constructor({
    timing,
    tuning,
    settlingCycles,
    errorNoiseGain,
    channelCount,
    maxTones,
    candidates,
    createLaw,
  }: TrackerSetup) {
    this.timing = timing;
    this.settlingCycles = settlingCycles;
    this.errorNoiseGain = errorNoiseGain;
    this.fundamentalSlot = tuning.model.orders.indexOf(1) + 1;
    this.bank = new Bank(tuning, channelCount, TAU / timing.cycleSamples);
    this.reference = new Reference(candidates, timing);
    this.lock = new LockIndicator(timing, settlingCycles);
    this.recent = Array.from({ length: channelCount }, () => new Ring(timing.longestPeriodSamples + 1));
    this.errorEnergies = new Float64Array(channelCount);
    this.settling = this.recent.map(
      (_, channel) => new SettlingDetector(timing, settlingCycles, () => this.bank.power(channel)),
    );
    this.highestOrder = maxTones ? highestHiddenOrder(tuning, timing) : 0;
    const settings = { maxTones, highestOrder: this.highestOrder, settlingCycles };
    this.models = this.recent.map((recent, channel) => new ChannelModel(this.bank, channel, recent, timing, settings));
    this.monitors = this.recent.map(
      (_, channel) => this.reference.monitors[candidates.findIndex((candidate) => candidate.channel === channel)],
    );
    this.samplesToTick = timing.tickSamples;
    this.ticksToFirstLock = (FIRST_LOCK_CYCLES + settlingCycles - 1) * timing.cycleTicks;
    this.law = createLaw(this);
    this.retune();
  }

  get state(): LockState {
    const state = this.loopState;
    return state === 'locked' && !this.models[this.reference.channel].fit.fits ? 'settling' : state;
  }

  /** The state of the frequency loop alone. */
  private get loopState(): LockState {
    const { level } = this.reference.monitor;
    const settled = this.reference.calmSamples >= this.settlingCycles * this.periodSamples;
    if (level.dead) return 'no-signal';
    if (this.lock.fits && settled && !this.law.holding) return 'locked';
    if (level.faint) return 'no-signal';
    return this.lock.lost ? 'unlocked' : 'settling';
  }

  /** Takes in samples `from` up to but not including `to` of every channel. */
  push(channels: readonly Float64Array[], from: number, to: number): void {
    while (from < to) {
      const count = this.law.afterSample ? 1 : Math.min(to - from, this.samplesToTick);
      this.run(channels, from, from + count);
      this.law.afterSample?.();
      from += count;
      if ((this.samplesToTick -= count) === 0) this.tick();
      if (this.law.afterSample || this.ticksToRetune <= 0) this.retune();
    }
  }

  /** False while a change of this channel is still passing through the bank, or the model lacks something of it. */
  isSettled(channel: number): boolean {
    return this.models[channel].fit.fits && this.isSteady(channel);
  }

  /** False while a change of this channel is still passing through the bank. */
  isSteady(channel: number): boolean {
    return this.settling[channel].isSettled(this.errorEnergies[channel]);
  }

  tonesOf(channel: number): readonly Tone[] {
    return this.models[channel].tones;
  }

  private get periodSamples(): number {
    return this.timing.sampleRate / this.law.loopHz;
  }

  private retune(): void {
    this.bank.tune(TAU / this.periodSamples);
    this.ticksToRetune = RETUNE_TICKS;
  }

  private run(channels: readonly Float64Array[], from: number, to: number): void {
    const { bank } = this;
    for (let channel = 0; channel < channels.length; channel++) {
      const model = this.models[channel];
      // Everything after this sees the samples less the tones, so the signal repeats again.
      const hasTones = model.tones.length > 0;
      const samples = hasTones ? model.withoutTones(channels[channel], from, to) : channels[channel];
      const first = hasTones ? 0 : from;
      const end = first + to - from;
      this.errorEnergies[channel] = bank.run(channel, samples, first, end, this.errorEnergies[channel], model.errors);
      this.recent[channel].pushAll(samples, first, end);
      this.monitors[channel]?.push(samples, first, end, this.periodSamples);
    }
    // Without a law that acts on every sample, the step is the same for a whole tick.
    this.turnRad = this.law.afterSample ? this.turnRad + bank.stepRad : bank.stepRad * this.timing.tickSamples;
  }

  private tick(): void {
    const { bank, reference, lock, timing } = this;
    bank.clearExtremes();
    const errorEnergy = this.errorEnergies[reference.channel];
    for (let i = 0; i < this.settling.length; i++) this.settling[i].tick(this.errorEnergies[i], this.periodSamples);
    const isNewSignal = reference.tick(this.periodSamples);
    if (isNewSignal) reference.monitor.calmSamples = 0;
    lock.tick(this.observe(errorEnergy / timing.tickSamples), this.turnRad);
    if (isNewSignal || reference.monitor.level.dead) lock.restart();
    if (this.law.afterTick()) this.rebuild();
    this.completeModel();
    this.noteState();
    this.samplesToTick = timing.tickSamples;
    this.ticksToRetune--;
    this.turnRad = 0;
    for (let i = 0; i < this.errorEnergies.length; i++) this.errorEnergies[i] = 0;
  }

  private completeModel(): void {
    const { models, bank } = this;
    this.angleRad += this.turnRad + this.lock.slipRad;
    for (let i = 0; i < models.length; i++) {
      models[i].tick(this.errorEnergies[i], this.angleRad);
      if (!this.highestOrder || !models[i].fit.needsHiddenOrders) continue;
      bank.widen(bank.tuning.widened(this.highestOrder));
      this.highestOrder = 0;
      this.rebuild();
    }
  }

  private noteState(): void {
    const { reference } = this;
    if (this.state !== 'locked') this.ticksOutOfLock++;
    if (this.loopState === 'locked') {
      this.ticksToFirstLock = Infinity;
      reference.rememberLevels();
      return;
    }
    if (--this.ticksToFirstLock <= 0) {
      this.ticksToFirstLock = Infinity;
      reference.rememberStrongest();
    }
  }

  private rebuild(): void {
    const { bank, reference } = this;
    this.retune();
    const errorPowers = this.recent.map((recent, channel) =>
      bank.rebuild(channel, recent.last(Math.ceil(this.periodSamples))),
    );
    this.lock.resume(this.observe(errorPowers[reference.channel]));
  }

  private observe(meanSquaredError: number): Observation {
    const { reference, timing } = this;
    const { loopHz } = this.law;
    const signalPower = reference.monitor.level.power;
    return {
      fundamental: this.bank.phasor(reference.channel, this.fundamentalSlot),
      errorPower: Number.isFinite(meanSquaredError) ? meanSquaredError / this.errorNoiseGain : signalPower,
      signalPower,
      periodSamples: this.periodSamples,
      atLimit: !timing.isFixed && (loopHz <= timing.minHz || loopHz >= timing.maxHz),
    };
  }
}
