/** EnergyMe: `{ voltage: [], current: [], microsDelta: [] }`, a snapshot with cumulative times and no rate. */
import { isRecord } from '../../core/records';
import { measurePeriod } from '../../dsp/spectrum/cycle-phasor';
import { interpolate, sincWeights } from '../../dsp/tools/interpolate';
import { Resampler } from '../../dsp/tools/resampler';
import { fitLine, rateOf } from '../../time/timebase';
import { epochUnitMs } from '../../time/timestamps';
import { type JsonDecoder, samplesOf } from './packet';

/** The longest step between samples, in usual steps. Interpolation across a longer hole would invent the signal. */
const MAX_STEP_RATIO = 2.5;
const [MIN_HZ, MAX_HZ] = [42, 69];

/** The voltage of another phase: the same wave, `degrees` of a cycle ahead. It wraps round by one cycle at the ends. */
function shifted(voltage: readonly number[], degrees: number, sampleRate: number): number[] {
  const samples = Float64Array.from(voltage);
  const period = [50, 60]
    .map((hertz) =>
      measurePeriod(samples, samples.length - 1, sampleRate / hertz, sampleRate / MAX_HZ, sampleRate / MIN_HZ),
    )
    .find(Boolean);
  if (!period)
    throw new Error(
      'The EnergyMe capture has its current on another phase, but its voltage shows no two cycles by which to shift it.',
    );
  const ahead = period * (((degrees / 360) % 1) + (degrees < 0 ? 1 : 0));
  const [later, earlier] = [ahead, ahead - period].map((shift) => ({
    shift,
    weights: sincWeights(shift - Math.floor(shift)),
  }));
  return voltage.map((_, k) => {
    const { shift, weights } = k + ahead - period / 2 < samples.length / 2 ? later : earlier;
    return interpolate(samples, k + shift, weights);
  });
}

export const decodeEnergyMe: JsonDecoder = (json) => {
  if (!isRecord(json) || !Array.isArray(json.microsDelta)) return undefined;
  const timesMs = samplesOf(json.microsDelta, 'microsDelta').map((micros) => micros / 1000);
  const [voltage, current] = ['voltage', 'current'].map((name) => {
    const values = json[name];
    if (!Array.isArray(values) || values.length !== timesMs.length)
      throw new Error(`An EnergyMe message must have one ${name} sample for each of its ${timesMs.length} times.`);
    return samplesOf(values, name);
  });
  const line = fitLine(timesMs);
  const uneven = timesMs.findIndex(
    (time, k) => k > 0 && !(time > timesMs[k - 1] && time - timesMs[k - 1] < MAX_STEP_RATIO * line.stepMs),
  );
  if (uneven >= 0 || timesMs.length < 2)
    throw new Error(`microsDelta must rise in nearly even steps, but does not at sample ${Math.max(0, uneven)}.`);

  const sampleRate = rateOf(line);
  const channels = { voltage: [] as number[], current: [] as number[] };
  const resampler = new Resampler(sampleRate, (_, [u, i]) => {
    channels.voltage.push(u);
    channels.current.push(i);
  });
  timesMs.forEach((time, k) => resampler.push(time, [voltage[k], current[k]]));
  resampler.flush();
  const { phaseShiftDegrees: degrees, captureStartUnixMillis: start, channelIndex } = json;
  if (typeof degrees === 'number' && degrees % 360) channels.voltage = shifted(channels.voltage, degrees, sampleRate);
  const time = typeof start === 'number' && epochUnitMs(start) === 1 ? start : undefined;
  const circuit = Number.isSafeInteger(channelIndex) ? (channelIndex as number) : undefined;
  return { packet: { sampleRate, time, channels, units: { voltage: 'V', current: 'A' }, snapshot: true, circuit } };
};
