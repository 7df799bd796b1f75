/** Spreads samples onto a grid of another spacing, with a Kaiser–Bessel window. It is the first step of the NUFFT. */
import { AT, BYTES, kernel, KERNEL_SAMPLES } from '../kernel';
import { besselI0 } from '../tools/filters';

/** Grid points that one sample reaches. kernel.wat is written for this number, and for `STEPS`. */
export const WIDTH = 8;
/** The shape of the window. It suits a grid of 3.3 points per wanted bin, or more. */
const BETA = 17.3;
/** Rows of the window's table per grid step. */
const STEPS = 256;

const WINDOW = Float64Array.from({ length: (STEPS + 1) * WIDTH }, (_, i) => {
  const distance = (i % WIDTH) - (WIDTH / 2 - 1) - Math.floor(i / WIDTH) / STEPS;
  return besselI0(BETA * Math.sqrt(Math.max(0, 1 - ((2 * distance) / WIDTH) ** 2)));
});
kernel?.memory.set(WINDOW, AT.spreadTable);

/** The spectrum of the window as it is read from the table, at `frequency` cycles per grid step. */
export function windowSpectrum(frequency: number): number {
  const root = Math.sqrt(BETA ** 2 - (Math.PI * WIDTH * frequency) ** 2);
  return ((WIDTH * Math.sinh(root)) / root) * (1 - ((Math.PI * frequency) / STEPS) ** 2 / 3);
}

/** A grid to spread onto. It lies in the kernel's memory if it can, and then shares that place with all others. */
export const gridOf = (length: number): Float64Array =>
  kernel && AT.grid + length <= AT.end ? kernel.memory.subarray(AT.grid, AT.grid + length) : new Float64Array(length);

/** Adds each sample n to the `WIDTH` grid points from the whole part of `first + n · step`. */
export function spread(samples: Float64Array, grid: Float64Array, first: number, step: number): void {
  if (grid.buffer !== kernel?.memory.buffer) return spreadPlain(samples, grid, first, step);
  for (let from = 0; from < samples.length; from += KERNEL_SAMPLES) {
    const portion = samples.subarray(from, from + KERNEL_SAMPLES);
    kernel.memory.set(portion, AT.samples);
    const stride = Math.min(portion.length, Math.ceil(WIDTH / step));
    kernel.spread(
      BYTES * AT.samples,
      portion.length,
      stride,
      BYTES * AT.spreadTable,
      BYTES * AT.grid,
      first + from * step,
      step,
    );
  }
}

function spreadPlain(samples: Float64Array, grid: Float64Array, first: number, step: number): void {
  for (let n = 0; n < samples.length; n++) {
    const position = (first + n * step) * STEPS;
    const whole = position | 0;
    const at = (whole / STEPS) | 0;
    const row = (whole % STEPS) * WIDTH;
    const upper = samples[n] * (position - whole);
    const lower = samples[n] - upper;
    for (let i = 0; i < WIDTH; i++) grid[at + i] += lower * WINDOW[row + i] + upper * WINDOW[row + WIDTH + i];
  }
}
