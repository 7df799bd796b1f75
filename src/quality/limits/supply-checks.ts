/** Checks how far the voltage and the frequency are from their nominal values. */
import { parseUnit } from '../../circuit/units';
import { significant } from '../../dsp/numbers';
import type { Metrics } from '../metrics/metrics';
import { type LimitCheck, checkOf } from './checks';
import type { LimitTable } from './tables';

/** The frequency is judged as a mean over this long. */
export const FREQUENCY_MEAN_MS = 10_000;
const EUROPEAN = { volts: 230, fromVolts: 150, toVolts: 300 };

/** 50 or 60 Hz. Nothing for another kind of grid. */
export const nominalFrequencyOf = (hertz: number): number | undefined =>
  hertz < 39 || hertz > 70 ? undefined : hertz < 55 ? 50 : 60;

/** 230 V in the channel's unit, if `rms` at `hertz` is that of a European low-voltage grid. */
export function likelyNominal(rms: number, unit: string | undefined, hertz: number): number | undefined {
  const { quantity, scale = NaN } = parseUnit(unit) ?? {};
  const fits = quantity === 'voltage' && scale * rms >= EUROPEAN.fromVolts && scale * rms <= EUROPEAN.toVolts;
  return fits && nominalFrequencyOf(hertz) === 50 ? EUROPEAN.volts / scale : undefined;
}

function deviationCheck(
  channel: string | null,
  quantity: string,
  measured: number,
  [nominal, nominalUnit]: [number, string],
  limit: number,
  flagged: boolean,
): LimitCheck {
  return Object.assign(checkOf(channel, quantity, '%', 100 * Math.abs(measured / nominal - 1), limit, flagged), {
    measured,
    nominal,
    nominalUnit,
  });
}

/** Follows one stream, since the frequency is a mean and a guessed nominal voltage must outlast an undervoltage. */
export class SupplyChecks {
  private readonly recent: { hertz: number; startMs: number; ms: number }[] = [];
  private guessed?: { nominal: number; unit?: string };

  constructor(
    private readonly limits: LimitTable['limits'],
    private readonly nominal: number | undefined,
  ) {}

  /** `names` are the voltages to judge. */
  push(metrics: Metrics, names: readonly string[]): { checks: LimitCheck[]; notes: string[] } {
    const { flagged, channels } = metrics;
    const [checks, notes]: [LimitCheck[], string[]] = [[], []];
    const [voltageLimit, frequencyLimit] = [this.limits.get('voltage'), this.limits.get('frequency')];
    const nominal = voltageLimit && (this.nominal ?? this.guess(metrics, names));
    if (nominal)
      checks.push(
        ...names.map((name) =>
          deviationCheck(
            name,
            'voltage',
            channels[name].rms,
            [nominal, channels[name].unit ?? ''],
            voltageLimit,
            flagged,
          ),
        ),
      );
    else if (voltageLimit && !flagged)
      notes.push(
        'The voltage’s level is not judged, because its nominal value is not known. Set nominal in the limits node.',
      );
    const hertz = this.meanFrequency(metrics);
    const nominalHz = nominalFrequencyOf(hertz);
    if (frequencyLimit && nominalHz)
      checks.push(deviationCheck(null, 'frequency', hertz, [nominalHz, 'Hz'], frequencyLimit, flagged));
    else if (frequencyLimit && !flagged)
      notes.push(
        `The frequency is not judged, because ${significant(hertz, 2)} Hz is neither a 50 Hz nor a 60 Hz grid.`,
      );
    return { checks, notes };
  }

  private guess({ channels, frequency, flagged }: Metrics, names: readonly string[]): number | undefined {
    const unit = channels[names[0]]?.unit;
    if (this.guessed?.unit !== unit) this.guessed = undefined;
    const nominal = likelyNominal(Math.max(...names.map((name) => channels[name].rms)), unit, frequency);
    if (nominal && !flagged) this.guessed = { nominal, unit };
    return this.guessed?.nominal ?? nominal;
  }

  /** Over the unflagged windows of the last ten seconds. Those from before a pause, or from another date, do not count. */
  private meanFrequency({ frequency, time, duration, flagged }: Metrics): number {
    if (flagged) return frequency;
    const endMs = time + duration;
    const { recent } = this;
    while (recent.length && recent[recent.length - 1].startMs >= time) recent.pop();
    while (recent.length && endMs - recent[0].startMs > FREQUENCY_MEAN_MS + 1) recent.shift();
    recent.push({ hertz: frequency, startMs: time, ms: Math.max(duration, 1) });
    let weighted = 0;
    let totalMs = 0;
    for (const { hertz, ms } of recent) {
      weighted += hertz * ms;
      totalMs += ms;
    }
    return weighted / totalMs;
  }
}
