import { TAU, norm } from '../tools/complex';
import { type FrequencyLaw, type LawSettings, type Loop, limitedStep } from './law';
import { FrequencyTrend } from './trend';

export type PaperLawName = 'mfll' | 'sfll' | 'sfll-unnormalised';

/** The default ε is (10 % of the signal's peak)², which is this share of its power. */
const RELATIVE_EPSILON = 2 * 0.1 ** 2;

/**
 * The paper's frequency-locked loops, stepped at every sample:
 *
 *     mfll               dω̂/dt = Γ ω̂ e (g₁ŷ₁ − k₁q̂₁) / max(|x₁|², ε)
 *     sfll               the same with g₁ = 0
 *     sfll-unnormalised  dω̂/dt = −Γ e k₁q̂₁
 */
export class PaperLaw implements FrequencyLaw {
  readonly holding = false;
  loopHz: number;
  private readonly trend: FrequencyTrend;

  constructor(
    private readonly name: PaperLawName,
    private readonly loop: Loop,
    private readonly settings: LawSettings,
  ) {
    this.loopHz = settings.initialHz;
    this.trend = new FrequencyTrend(loop.timing, this.loopHz);
  }

  get frequencyHz(): number {
    return this.loopHz;
  }

  get rocof(): number {
    return this.trend.rocof;
  }

  afterSample(): void {
    const { bank, reference, fundamentalSlot, timing } = this.loop;
    const x = bank.predicted(reference.channel, fundamentalSlot);
    const gain = bank.gain(fundamentalSlot);
    const k = gain.re / bank.stepRad;
    const g = this.name === 'mfll' ? gain.im / bank.stepRad : 0;
    const drive = this.settings.gain * bank.error(reference.channel) * (g * x.re - k * x.im);
    const epsilon = this.settings.epsilon ?? RELATIVE_EPSILON * reference.monitor.level.power;
    const hzPerSecond =
      this.name === 'sfll-unnormalised' ? drive / TAU : (drive * this.loopHz) / Math.max(norm(x), epsilon);
    this.loopHz = limitedStep(this.loopHz, hzPerSecond / timing.sampleRate, 1 / timing.sampleRate, this.settings);
  }

  afterTick(): boolean {
    this.trend.push(this.loopHz);
    return false;
  }
}
