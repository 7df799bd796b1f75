import { TAU } from '../dsp/tools/complex';

/** Each drift is the mean of slow sines with these periods, which never repeat together. */
const PERIODS_SECONDS = [7.3, 31, 127, 613];

/** How far each quantity drifts at most: hertz for the frequency, and a share of itself for the others. */
const SPANS = { frequencyHz: 0.06, voltage: 0.015, current: 0.4, harmonics: 0.25 };
/** Each phase drifts by this share of the span on its own, which unbalances the three. */
const OWN_SHARE = 0.4;

/** The slow drift of a real grid and its load. */
export class Wander {
  frequencyHz = 0;
  /** Factors, one for each phase. */
  readonly voltage = [1, 1, 1];
  readonly current = [1, 1, 1];
  harmonics = 1;
  private readonly anglesRad: number[];

  constructor(random: () => number) {
    this.anglesRad = Array.from({ length: 10 * PERIODS_SECONDS.length }, () => TAU * random());
  }

  moveTo(seconds: number): void {
    const { length } = PERIODS_SECONDS;
    const drift = (index: number): number =>
      PERIODS_SECONDS.reduce(
        (total, period, i) => total + Math.sin((TAU * seconds) / period + this.anglesRad[length * index + i]),
        0,
      ) / length;
    const [voltage, current] = [drift(0), drift(1)];
    this.frequencyHz = SPANS.frequencyHz * drift(2);
    this.harmonics = 1 + SPANS.harmonics * drift(3);
    for (let phase = 0; phase < 3; phase++) {
      this.voltage[phase] = 1 + SPANS.voltage * (voltage + OWN_SHARE * drift(4 + phase));
      this.current[phase] = 1 + SPANS.current * (current + OWN_SHARE * drift(7 + phase));
    }
  }
}
