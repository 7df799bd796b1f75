import { TAU } from '../tools/complex';
import { clamp } from '../tools/numbers';
import { type FrequencyLaw, type LawSettings, limitedStep, type Loop } from './law';
import { Relock, type Verdict } from './relock';
import { FrequencyTrend } from './trend';

/** How far back the held frequency is taken from. A slow change is noticed late, so newer values may be disturbed. */
const ROLLBACK_CYCLES = 0.4;
/** The longest hold after a disturbance. A fault is cleared, and its swing dies down, within half a second. */
const HOLD_CYCLES = 25;
/** The longest search for a new signal's period. It is shorter than a hold, since there is no frequency to keep. */
const ACQUIRE_CYCLES = 5;
/** The noise, as a share of the fundamental, above which the loop slows down in proportion. It costs about 20 mHz. */
const QUIET_NOISE_SHARE = 0.002;
const MIN_GAIN_SHARE = 0.2;

type Phase = 'acquiring' | 'tracking' | 'holding' | 'dead';

/**
 * The mFLL while the signal repeats, and a direct measurement of the period when it has changed.
 *
 *     acquiring ── period found, or time is up ──▶ tracking ── disturbance ──▶ holding
 *         ▲                                           ▲  ◀── period found, or time is up ──┘
 *         └── signal returns ── dead ◀── from any phase
 */
export class FastLaw implements FrequencyLaw {
  loopHz: number;
  private phase: Phase = 'acquiring';
  private phaseTicks = 0;
  /** The previous tick's phase slip. Acting one tick late lets the detector see a fault before the loop follows it. */
  private slipRad = 0;
  private readonly trend: FrequencyTrend;
  private readonly relock: Relock;

  constructor(
    private readonly loop: Loop,
    private readonly settings: LawSettings,
  ) {
    this.loopHz = settings.initialHz;
    this.trend = new FrequencyTrend(loop.timing, this.loopHz);
    this.relock = new Relock(loop.timing);
  }

  /** Whether the loop is not tracking. True also between the onset of a disturbance and the tick that acts on it. */
  get holding(): boolean {
    return this.phase !== 'tracking' || this.loop.reference.monitor.calmSamples <= this.loop.timing.tickSamples;
  }

  get rocof(): number {
    return this.trend.rocof;
  }

  /** The loop's frequency plus ROCOF / Γ, by which the loop lags a ramp. */
  get frequencyHz(): number {
    const { gain, minHz, maxHz } = this.settings;
    return clamp(
      this.loopHz + (this.calmShare * this.rocof) / gain,
      Math.min(minHz, this.loopHz),
      Math.max(maxHz, this.loopHz),
    );
  }

  afterTick(): boolean {
    const { monitor } = this.loop.reference;
    this.phaseTicks++;
    if (this.phase === 'tracking' && (this.holding || monitor.level.dead)) this.hold();
    if (monitor.level.dead) this.enter('dead');
    else if (this.phase === 'dead') this.enter('acquiring');

    switch (this.phase) {
      case 'tracking':
        return this.track();
      case 'acquiring':
        return this.search(this.relock.acquire(monitor), ACQUIRE_CYCLES);
      case 'holding':
        return this.search(this.relock.recover(monitor, this.loopHz), HOLD_CYCLES) || this.hasFirstCleanPeriod();
      case 'dead':
        monitor.calmSamples = 0;
        return false;
    }
  }

  /** 1 on a calm signal. It falls as a tone beside the fundamental grows, and slows the loop down. */
  private get calmShare(): number {
    return clamp(QUIET_NOISE_SHARE / this.loop.lock.fluctuationShare, MIN_GAIN_SHARE, 1);
  }

  private enter(phase: Phase): void {
    this.phase = phase;
    this.phaseTicks = 0;
    this.slipRad = 0;
  }

  /**
   * One step of the mFLL. Summed over a tick, its drive is Γ times the angle by which the bank corrected the
   * fundamental.
   */
  private track(): boolean {
    const { timing, lock, reference } = this.loop;
    lock.learnFluctuation();
    const gain =
      this.settings.gain * Math.min(this.calmShare, clamp(QUIET_NOISE_SHARE / lock.noiseShare, MIN_GAIN_SHARE, 1));
    this.loopHz = limitedStep(this.loopHz, (gain * this.slipRad) / TAU, timing.tickSeconds, this.settings);
    this.slipRad = lock.slipRad;
    this.trend.push(this.loopHz);
    // Strong harmonics can trap the loop at a wrong frequency, so a loop that is adrift goes on searching.
    return lock.adrift && this.adopt(this.relock.acquire(reference.monitor));
  }

  private hold(): void {
    this.loopHz = this.trend.cyclesAgo(ROLLBACK_CYCLES);
    this.trend.restart(this.loopHz);
    this.relock.begin(this.loop.reference.monitor);
    this.enter('holding');
  }

  private search(verdict: Verdict | undefined, patienceCycles: number): boolean {
    const { timing, reference } = this.loop;
    if (this.adopt(verdict)) return true;
    reference.monitor.detector.pause(timing.longestPeriodSamples);
    // The search does not time out on a faint line, which holds only noise. After a timeout, the detector learns the
    // new floor when its pause ends.
    if (reference.monitor.level.faint) this.phaseTicks = 0;
    if (this.phaseTicks > patienceCycles * timing.cycleTicks) this.enter('tracking');
    return false;
  }

  /**
   * True in the tick that completes the first period after a disturbance. Rebuilding the bank then removes the errors
   * of a deep sag, which are large against the remaining signal.
   */
  private hasFirstCleanPeriod(): boolean {
    const { timing, reference } = this.loop;
    const spareSamples = reference.monitor.calmSamples - Math.ceil(timing.sampleRate / this.loopHz);
    return spareSamples >= 0 && spareSamples < timing.tickSamples;
  }

  private adopt(verdict: Verdict | undefined): boolean {
    if (!verdict) return false;
    const { timing, reference } = this.loop;
    for (const monitor of reference.monitors) {
      if (monitor === reference.monitor) monitor.detector.restart(verdict.floor);
      else if (verdict.frequencyHz !== this.loopHz) monitor.retune(timing.sampleRate / verdict.frequencyHz);
    }
    this.loopHz = verdict.frequencyHz;
    this.trend.restart(this.loopHz);
    this.enter('tracking');
    return true;
  }
}
