/** Checks how far the voltage and the frequency are from their nominal values. */
import { parseUnit, scaleOf } from '../../circuit/units';
import { significant } from '../../dsp/numbers';
import type { Metrics } from '../metrics/metrics';
import { FREQUENCY_MEAN_MS } from '../quantities/short-values';
import { percentOff } from '../standards/levels';
import { likelyNominalVolts, nominalFrequencyOf } from '../standards/nominal';
import type { LimitTable } from '../standards/tables';
import { type LimitCheck, checkOf } from './checks';

function deviationCheck(
  channel: string | null,
  quantity: string,
  measured: number,
  [nominal, nominalUnit]: [number, string],
  limit: number,
  flagged: boolean,
): LimitCheck {
  return Object.assign(
    checkOf(channel, { quantity, limit }, '%', { value: Math.abs(percentOff(measured, nominal)) }, flagged),
    {
      measured,
      nominal,
      nominalUnit,
    },
  );
}

/** Follows one stream, since the frequency is a mean and a guessed nominal voltage must outlast an undervoltage. */
export class SupplyChecks {
  private readonly recent: { hertz: number; startMs: number; ms: number }[] = [];
  private guessedVolts?: number;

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
    const scale = parseUnit(unit)?.quantity === 'voltage' ? scaleOf(unit) : NaN;
    const volts = likelyNominalVolts(scale * Math.max(...names.map((name) => channels[name].rms)), frequency);
    if (!flagged) this.guessedVolts ??= volts;
    return (this.guessedVolts ?? volts ?? NaN) / scale || undefined;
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
