const STEPS = 64;
const STEP_ANGLES = Float64Array.from({ length: STEPS + 1 }, (_, i) => Math.atan(i / STEPS));
/** For each octant, the angle of its nearer axis and the way from there. The bits: steep, leftward, downward. */
const AXES = Float64Array.of(0, 0.5, 1, 0.5, 0, -0.5, -1, -0.5).map((share) => share * Math.PI);
const WAYS = Float64Array.of(1, -1, -1, 1, -1, 1, 1, -1);

/**
 * As `Math.atan2` of finite numbers to within 1e-15, but −0 counts as 0. It has no branches, since the processor cannot
 * predict them for the angles of noise, and a frame has fifty of those for each channel.
 */
export function arctangent(y: number, x: number): number {
  const height = Math.abs(y);
  const width = Math.abs(x);
  const steep = +(height > width);
  const slope = (steep * width + (1 - steep) * height) / (steep * height + (1 - steep) * width + Number.MIN_VALUE);
  const step = (slope * STEPS + 0.5) | 0;
  const rest = (slope - step / STEPS) / (1 + (slope * step) / STEPS);
  const square = rest * rest;
  const octant = steep + 2 * +(x < 0) + 4 * +(y < 0);
  return AXES[octant] + WAYS[octant] * (STEP_ANGLES[step] + rest * (1 - square * (1 / 3 - square * 0.2)));
}
