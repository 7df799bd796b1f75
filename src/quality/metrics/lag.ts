import { RADIANS_PER_DEGREE } from '../../dsp/tools/complex';
import type { AnyPower } from './metrics';

/** The degrees by which the fundamental's current lags. NaN without power. */
export const lagOf = (power: AnyPower | undefined): number =>
  Math.atan2(power?.reactive ?? NaN, power?.harmonics.find(({ order }) => order === 1)?.active ?? NaN) /
  RADIANS_PER_DEGREE;
