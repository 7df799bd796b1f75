import { Bank } from '../observer/bank';
import { Timing } from '../timing';
import { magnitude, TAU } from '../tools/complex';
import { clamp } from '../tools/numbers';
import { Ring } from '../tools/ring';
import { Fit } from './fit';
import { MIN_SENSITIVITY, Tone } from './tone';
import { findTones, MIN_ORDER_DISTANCE, MIN_TONE_SHARE, orderDistance, type TonePeak } from './tone-search';

/**
 * What one channel has beyond the bank's orders. It watches the bank's error, and works only while that is large: it
 * tells whether the model fits, looks for tones, and follows them. Powers are mean squares.
 */

/** The tones are held for this long when the error jumps by this factor, since a step is passing through the bank. */
const HOLD = { cycles: 2.5, powerRatio: 5 };
/** A search takes 320 ms at 50 and 60 Hz, which parts a tone from an order that is 7 Hz away. */
const SEARCH = { seconds: 0.32, minCycles: 16, maxCycles: 20 };
/** After a search in vain, the next waits for this long, or until the error's power has risen by this factor, or the model stops fitting. On steady noise each wait is twice the last. */
const REST = { cycles: 250, maxCycles: 2000, powerRatio: 1.5 };
/** A search starts again if the error's power rises by this factor, since something new has begun. */
const RESTART_POWER_RATIO = 30;
/** In orders: two peaks this close are one. So are a peak and a tone, and two tones. */
const SAME = { peak: 0.02, tone: 0.06, merged: 0.04 };
/** A bank with few orders is still searched up to this one. */
const MIN_SEARCHED_ORDER = 50;
/** While a new tone rises, the FLL still wobbles, which would steer the weaker tones astray. */
const RISE_CYCLES = 12;
/** A tone is heard at this many times its noise. */
const MIN_OVER_NOISE = 5;
/** A tone is kept for this long in silence, so that it is there when a keyed signal returns. */
const MAX_SILENT_CYCLES = 1500;

export interface ModelSettings {
  readonly maxTones: number;
  /** The highest order that the bank may add. 0 if it may add none. */
  readonly highestOrder: number;
  readonly settlingCycles: number;
}

interface Search {
  readonly cycles: number;
  readonly samples: Float64Array;
  count: number;
  /** The fundamental's angle, the error, and whether the model fitted, at its start. */
  readonly startRad: number;
  readonly errorPower: number;
  readonly fitted: boolean;
}

export class ChannelModel {
  tones: Tone[] = [];
  readonly fit: Fit;
  /** The newest errors, while they are needed. */
  errors?: Ring;

  private ticks = 0;
  private cycles = 0;
  private cycleEnergy = 0;
  private errorPower = 0;
  private signalPeak = 0;
  /** The highest energy of a tick in this cycle, and in the one before. */
  private peakEnergy = 0;
  private usualEnergy = Infinity;
  private heldTicks = 0;
  private steerAtCycle = 0;
  private rest = { cycles: 0, untilCycle: 0, errorPower: 0, fitted: true };
  private search?: Search;
  private seen: TonePeak[] = [];
  private cleaned?: Float64Array;

  /** `recent` holds the channel's newest samples less the tones. */
  constructor(
    private readonly bank: Bank,
    private readonly channel: number,
    private readonly recent: Ring,
    private readonly timing: Timing,
    private readonly settings: ModelSettings,
  ) {
    this.fit = new Fit(bank, settings.highestOrder);
  }

  /** At most one tick of samples less the tones, from index 0. */
  withoutTones(samples: Float64Array, from: number, to: number): Float64Array {
    const cleaned = (this.cleaned ??= new Float64Array(this.timing.tickSamples));
    for (let k = from; k < to; k++) cleaned[k - from] = samples[k];
    for (const tone of this.tones) tone.subtractFrom(cleaned, to - from);
    return cleaned;
  }

  /** `errorEnergy` is this tick's sum of squared errors, and `angleRad` the reference's fundamental with all its turns. */
  tick(errorEnergy: number, angleRad: number): void {
    if (this.tones.length) this.followTones(errorEnergy);
    if (this.search) this.record(this.search, angleRad);
    this.cycleEnergy += errorEnergy;
    this.peakEnergy = Math.max(this.peakEnergy, errorEnergy);
    if (++this.ticks >= this.timing.cycleTicks) this.endCycle(angleRad);
  }

  private get floor(): number {
    return MIN_TONE_SHARE * this.signalPeak;
  }

  private followTones(errorEnergy: number): void {
    const { tickSamples, cycleTicks } = this.timing;
    if (this.heldTicks > 0) this.heldTicks--;
    else if (errorEnergy > HOLD.powerRatio * this.usualEnergy + tickSamples * (this.bank.errorGain * this.floor) ** 2)
      this.heldTicks = Math.ceil((HOLD.cycles - 1 + Math.max(1, this.settings.settlingCycles)) * cycleTicks);
    else if (this.errors)
      for (const tone of this.tones) tone.learn(this.errors, tickSamples, this.cycles >= this.steerAtCycle);
  }

  private endCycle(angleRad: number): void {
    const { timing, bank, settings, fit } = this;
    this.errorPower = this.cycleEnergy / (this.ticks * timing.tickSamples);
    this.usualEnergy = this.peakEnergy;
    this.ticks = this.cycleEnergy = this.peakEnergy = 0;
    if (++this.cycles <= settings.settlingCycles) return;
    // The whole power costs a pass over all orders, and a clean signal never needs it.
    this.signalPeak = magnitude(bank.phasor(this.channel, bank.tuning.model.orders.indexOf(1) + 1));
    if (fit.isLarge(this.errorPower, this.signalPeak)) this.signalPeak = Math.sqrt(2 * bank.power(this.channel));
    fit.endCycle(this.errors, this.errorPower, this.signalPeak);
    if (this.tones.length) this.reviewTones();

    const { untilCycle, errorPower, fitted } = this.rest;
    const isWorthSearch =
      settings.maxTones > 0 &&
      2 * this.errorPower > (0.4 * bank.errorGain * this.floor) ** 2 &&
      (this.cycles >= untilCycle || this.errorPower > REST.powerRatio * errorPower || (fitted && !fit.fits));
    if (isWorthSearch && this.errorPower > RESTART_POWER_RATIO * (this.search?.errorPower ?? 0))
      this.beginSearch(angleRad);
    if (fit.largeCycles || this.search || this.tones.length) this.errors ??= new Ring(timing.longestPeriodSamples + 1);
    else this.errors = undefined;
  }

  private reviewTones(): void {
    for (const tone of this.tones) {
      const floor = Math.max(this.floor, MIN_OVER_NOISE * tone.noiseFor(this.errorPower));
      const stronger = this.tones.filter(({ amplitude }) => amplitude > tone.amplitude);
      const apartOrders =
        Math.min(...stronger.map(({ turnRad }) => Math.abs(turnRad - tone.turnRad))) / this.bank.stepRad;
      tone.refresh(this.bank, floor, apartOrders);
      const isOnOrder = orderDistance(tone.turnRad / this.bank.stepRad) < 0.8 * MIN_ORDER_DISTANCE;
      if (!this.heldTicks) tone.isHeard = tone.amplitude > (tone.isHeard ? 0.7 : 1) * floor;
      if (apartOrders < SAME.merged) tone.silentCycles = MAX_SILENT_CYCLES;
      else
        tone.silentCycles = isOnOrder
          ? tone.silentCycles + MAX_SILENT_CYCLES / 25
          : tone.isHeard
            ? 0
            : tone.silentCycles + 1;
    }
    this.tones = this.tones.filter(
      (tone) => tone.silentCycles < MAX_SILENT_CYCLES && tone.turnRad > 0 && tone.turnRad < Math.PI,
    );
  }

  private areWithin(orders: number, a: TonePeak, b: TonePeak): boolean {
    return Math.abs(a.turnRad - b.turnRad) < orders * this.bank.stepRad;
  }

  private beginSearch(startRad: number): void {
    const periodSamples = TAU / this.bank.stepRad;
    const { minCycles, maxCycles, seconds } = SEARCH;
    const cycles = clamp(Math.round((seconds * this.timing.sampleRate) / periodSamples), minCycles, maxCycles);
    const ticks = Math.ceil(((cycles + 0.5) * periodSamples) / this.timing.tickSamples);
    this.search = {
      cycles,
      samples: new Float64Array(ticks * this.timing.tickSamples),
      count: 0,
      startRad,
      errorPower: this.errorPower,
      fitted: this.fit.fits,
    };
  }

  private record(search: Search, angleRad: number): void {
    const { samples, cycles, startRad } = search;
    for (let ago = this.timing.tickSamples - 1; ago >= 0; ago--) samples[search.count++] = this.recent.ago(ago);
    if (search.count < samples.length) return;
    this.search = undefined;
    if (this.errors) this.fit.look(this.errors, this.signalPeak);

    const periodSamples = (TAU * samples.length) / (angleRad - startRad);
    const isWhole = periodSamples > 2 && (cycles + 0.1) * periodSamples < samples.length;
    const { orders } = this.bank.tuning.model;
    const highestOrder = Math.max(orders[orders.length - 1], MIN_SEARCHED_ORDER);
    const peaks = isWhole ? findTones(samples, cycles, periodSamples, highestOrder, this.signalPeak) : [];
    const fresh = peaks.filter((peak) => this.isNew(peak)).slice(0, this.settings.maxTones);
    const isSeen = (peak: TonePeak): boolean => this.seen.some((before) => this.areWithin(SAME.peak, before, peak));
    const added = fresh.filter((peak) => isSeen(peak) && this.add(peak));
    if (added.length || !fresh.every(isSeen)) this.beginSearch(angleRad);
    else this.beginRest(search.fitted, !peaks.length);
    if (fresh.length) this.seen = fresh;
  }

  private beginRest(fitted: boolean, isNoise: boolean): void {
    const { errorPower, rest } = this;
    const isSteady = isNoise && Math.abs(Math.log(errorPower / rest.errorPower)) < Math.log(REST.powerRatio);
    const cycles = isSteady ? Math.min(2 * rest.cycles, REST.maxCycles) : REST.cycles;
    this.rest = { cycles, untilCycle: this.cycles + cycles, errorPower, fitted };
  }

  private isNew(peak: TonePeak): boolean {
    return (
      !this.tones.some((tone) => this.areWithin(SAME.tone, tone, peak)) &&
      magnitude(this.bank.sensitivity(peak.turnRad)) > MIN_SENSITIVITY * this.bank.errorGain
    );
  }

  /** With no room left, it takes the place of a much weaker tone. False if there is none. */
  private add({ turnRad, amplitude }: TonePeak): boolean {
    const { tones } = this;
    if (tones.length >= this.settings.maxTones) {
      const weakest = tones.reduce((a, b) => (b.amplitude < a.amplitude ? b : a));
      if (2 * weakest.amplitude > amplitude) return false;
      tones.splice(tones.indexOf(weakest), 1);
    }
    const tone = new Tone(turnRad, amplitude, this.timing);
    tone.refresh(this.bank, this.floor);
    tones.push(tone);
    this.steerAtCycle = this.cycles + RISE_CYCLES;
    return true;
  }
}
