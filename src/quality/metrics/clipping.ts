/** A signal is clipped if this share of its samples lies at an extreme, and this many times more than just inside it. */
const MIN_CLIPPED_SHARE = 0.03;
const MIN_CLIPPED_RATIO = 3;
const CLIPPING_CYCLES = 2;

/** Whether the newest cycles lie flat at their highest or lowest value. A rectifier's pause near its mean does not count. */
export function isClipped(all: Float64Array, cycleSamples: number, dc: number, acRms: number): boolean {
  const samples = all.subarray(-Math.round(CLIPPING_CYCLES * cycleSamples));
  const minCount = Math.max(MIN_CLIPPED_SHARE * samples.length, 2.5 * CLIPPING_CYCLES);
  const tolerance = 3e-4 * acRms;
  for (let sign = -1; sign <= 1 && acRms > 0; sign += 2) {
    let extreme = -Infinity;
    let next = -Infinity;
    let count = 0;
    for (let k = 0; k < samples.length; k++) if (sign * samples[k] > extreme) extreme = sign * samples[k];
    for (let k = 0; k < samples.length; k++) {
      if (sign * samples[k] >= extreme - tolerance) count++;
      else if (sign * samples[k] > next) next = sign * samples[k];
    }
    if (count < minCount || extreme - sign * dc < 0.9 * acRms) continue;
    // A coarse converter also has a flat top, but its next step is nearly as wide.
    const inside = Math.min(next, extreme - 0.02 * acRms) - tolerance;
    if (count > MIN_CLIPPED_RATIO * (samples.filter((sample) => sign * sample >= inside).length - count)) return true;
  }
  return false;
}
