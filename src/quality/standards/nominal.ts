/** The nominal values that a measurement points to, for where none is stated. */

const EUROPEAN = [
  { volts: 230, fromVolts: 150, toVolts: 300 },
  { volts: 400, fromVolts: 365, toVolts: 435 },
];
/** The usual voltages between the lines, of IEC and ANSI systems. */
const STANDARD_KILOVOLTS = [
  0.208, 0.24, 0.4, 0.48, 0.6, 0.69, 1, 2.4, 3.3, 4.16, 6, 6.6, 10, 11, 12.47, 13.8, 15, 20, 22, 25, 30, 33, 34.5, 46,
  60, 66, 69, 90, 110, 115, 132, 138, 150, 161, 220, 230, 275, 345, 380, 400, 500, 765,
];

/** 50 or 60 Hz. Nothing for another kind of grid. */
export const nominalFrequencyOf = (hertz: number): number | undefined =>
  hertz >= 39 && hertz <= 70 ? (hertz < 55 ? 50 : 60) : undefined;

/** 230 V, or 400 V between the lines, if `volts` at `hertz` is that of a European low-voltage grid. The frequency may be unknown. */
export const likelyNominalVolts = (
  volts: number,
  hertz: number | undefined,
  isLineToLine = false,
): number | undefined =>
  EUROPEAN.slice(0, isLineToLine ? 2 : 1).find(
    ({ fromVolts, toVolts }) => volts >= fromVolts && volts <= toVolts && nominalFrequencyOf(hertz || 50) === 50,
  )?.volts;

/** A bus runs a little above its nominal voltage, which must not move it into the next class of IEEE 519. */
export function nearestStandardKilovolts(lineVolts: number): number {
  const distance = (kilovolts: number): number => Math.abs(Math.log(lineVolts / 1000 / kilovolts));
  return STANDARD_KILOVOLTS.reduce((best, kilovolts) => (distance(kilovolts) < distance(best) ? kilovolts : best));
}
