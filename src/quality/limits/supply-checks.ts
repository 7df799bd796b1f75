/** Checks how far the voltage and the frequency are from their nominal values. */
import { parseUnit, scaleOf } from '../../circuit/units';
import { significant } from '../../dsp/tools/numbers';
import type { AnyMetrics } from '../metrics/metrics';
import { NominalCheck } from '../nominal-check';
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
  const check = checkOf(channel, { quantity, limit }, '%', { value: Math.abs(percentOff(measured, nominal)) }, flagged);
  return check.value === null ? check : Object.assign(check, { measured, nominal, nominalUnit });
}

/** Follows one stream, since the frequency is a mean and a guessed nominal voltage must outlast an undervoltage. */
export class SupplyChecks {
  private readonly recent: { hertz: number; startMs: number; ms: number }[] = [];
  private guessedVolts?: number;

  private check?: NominalCheck;

  /** `nominal` is in the unit of the samples, and wins over the installation's. */
  constructor(private readonly nominal: number | undefined) {}

  /** `names` are the voltages to judge. */
  push(
    metrics: AnyMetrics,
    names: readonly string[],
    limits: LimitTable['limits'],
  ): { checks: LimitCheck[]; notes: string[] } {
    const { flagged, channels, installation } = metrics;
    const [checks, notes]: [LimitCheck[], string[]] = [[], []];
    const [voltageLimit, frequencyLimit] = [limits.get('voltage'), limits.get('frequency')];
    const nominalVolts = voltageLimit && this.nominalVolts(metrics, names);
    const doubt = this.check?.note;
    for (const channel of nominalVolts ? names : []) {
      const { rms, unit = '' } = channels[channel];
      const nominal = this.nominal ?? Number(nominalVolts) / scaleOf(unit);
      checks.push(
        deviationCheck(channel, 'voltage', doubt ? NaN : rms, [nominal, unit], Number(voltageLimit), flagged && !doubt),
      );
    }
    if (doubt && !metrics.note?.includes(doubt)) notes.push(doubt);
    if (voltageLimit && !nominalVolts && !flagged)
      notes.push(
        'The voltage’s level is not judged, because its nominal value is not known. Set nominalVoltage in the meter or replay node.',
      );
    const hertz = this.meanFrequency(metrics);
    const nominalHz = installation?.nominalFrequency ?? nominalFrequencyOf(hertz);
    if (frequencyLimit && nominalHz && hertz)
      checks.push(deviationCheck(null, 'frequency', hertz, [nominalHz, 'Hz'], frequencyLimit, flagged));
    else if (frequencyLimit && !flagged && !Number.isNaN(hertz))
      notes.push(
        `The frequency is not judged, because ${significant(hertz, 2)} Hz is neither a 50 Hz nor a 60 Hz grid.`,
      );
    return { checks, notes };
  }

  private nominalVolts(
    { channels, frequency, duration, flagged, circuit, installation }: AnyMetrics,
    names: readonly string[],
  ): number | undefined {
    const unit = channels[names[0]]?.unit;
    const volts = names.map((name) => channels[name].rms * scaleOf(channels[name].unit));
    const statedVolts = this.nominal ? this.nominal * scaleOf(unit) : installation?.nominalVoltage;
    if (statedVolts !== this.check?.statedVolts) this.check = statedVolts ? new NominalCheck(statedVolts) : undefined;
    this.check?.push(volts, duration);
    if (statedVolts || parseUnit(unit)?.quantity !== 'voltage') return statedVolts;
    const likelyVolts = likelyNominalVolts(
      Math.max(...volts),
      frequency ?? installation?.nominalFrequency,
      circuit?.lineToLine,
    );
    if (!flagged) this.guessedVolts ??= likelyVolts;
    return this.guessedVolts ?? likelyVolts;
  }

  /** Over the unflagged windows of the last ten seconds. Those from before a pause, or from another date, do not count. */
  private meanFrequency({ frequency, time, duration, flagged }: AnyMetrics): number {
    if (flagged || !frequency) return frequency || NaN;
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
