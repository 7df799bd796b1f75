/** What the emulated grid does. A live change by message and a step of a scenario are the same thing. */
import { arrayOf, checker, objectOf, type Schema } from '../core/schema';
import { numberSchema } from '../core/settings';
import { MAX_ORDERS, MAX_TONES } from '../core/size-limits';

export interface HarmonicSetting {
  order: number;
  /** The size in % of the fundamental. An entry for order 1 only sets the fundamental's angle. */
  percent: number;
  /** Degrees, added to order × the grid's angle. */
  angle?: number;
}

export interface ToneSetting {
  /** In Hz. It does not follow the grid's frequency. */
  frequency: number;
  /** Of the fundamental, at the moment of the change. */
  percent: number;
  /** In 1/s: it grows as exp(growth · t), up to 100 %. */
  growth?: number;
}

/** A change to the emulated grid. What is left out stays as it is. */
export interface GridChange {
  /** The new frequency, in Hz. */
  frequency?: number;
  /**
   * The rate in Hz/s, always positive, at which the frequency ramps to `frequency`. Without it, the frequency steps.
   */
  rocof?: number;
  /** The RMS of the voltage's fundamental, in volts. */
  voltage?: number;
  /** Replaces the voltage's harmonics. */
  harmonics?: HarmonicSetting[];
  /** Adds or replaces one harmonic of the voltage. */
  inject?: HarmonicSetting;
  /** Replaces the voltage's tones, such as an oscillation or ripple control. */
  tones?: ToneSetting[];
  /** The RMS of the current's fundamental, in amperes. */
  current?: number;
  /** Replaces the current's harmonics. */
  currentHarmonics?: HarmonicSetting[];
  /** Degrees by which the current lags. */
  lag?: number;
  /** The DC offset of the voltage, in volts. */
  dc?: number;
  /** The RMS of white noise, in % of each channel's fundamental. */
  noise?: number;
  /** A step in the grid's angle, in degrees. A positive step advances it. */
  phaseJump?: number;
  /** Scales the voltage to `percent` for `duration` milliseconds, on `phases` (1 to 3) or on all. */
  sag?: { percent: number; duration: number; phases?: number[] };
}

/** Changes to the emulated grid at set times. */
export interface Scenario {
  /** The changes. Each applies `at` milliseconds after the start. */
  steps: (GridChange & { at: number })[];
  /** Milliseconds after which the steps begin again. Every step must come before then. */
  repeat?: number;
}

export const GRID_BOUNDS = {
  frequency: { min: 1, max: 10_000 },
  voltage: { min: 0, max: 1e7 },
  current: { min: 0, max: 1e6 },
  dc: { min: -1e7, max: 1e7 },
  noise: { min: 0, max: 1000 },
};

const closed = (schema: Schema): Schema => ({ ...schema, additionalProperties: false });
const DEGREES = numberSchema({ min: -3600, max: 3600 }, 'degrees');
const PERCENT = numberSchema({ min: 0, max: 1000 }, '%');
const MILLISECONDS = numberSchema({ min: 0, max: 1e9 }, 'ms');
const HARMONIC = closed(
  objectOf({ order: numberSchema({ min: 0.01, max: 10_000 }), percent: PERCENT }, { angle: DEGREES }),
);

export const HARMONICS: Schema = {
  ...arrayOf(HARMONIC),
  maxItems: MAX_ORDERS,
  description: `a list of at most ${MAX_ORDERS} { order, percent, angle }`,
};

const CHANGE: Record<keyof GridChange, Schema> = {
  frequency: numberSchema(GRID_BOUNDS.frequency, 'Hz'),
  rocof: numberSchema({ min: 1e-6, max: 1e6 }, 'Hz/s'),
  voltage: numberSchema(GRID_BOUNDS.voltage, 'V'),
  harmonics: HARMONICS,
  inject: HARMONIC,
  tones: {
    ...arrayOf(
      closed(
        objectOf(
          { frequency: numberSchema({ min: 0.1, max: 1e5 }, 'Hz'), percent: PERCENT },
          { growth: numberSchema({ min: -100, max: 100 }, '1/s') },
        ),
      ),
    ),
    maxItems: MAX_TONES,
  },
  current: numberSchema(GRID_BOUNDS.current, 'A'),
  currentHarmonics: HARMONICS,
  lag: DEGREES,
  dc: numberSchema(GRID_BOUNDS.dc, 'V'),
  noise: numberSchema(GRID_BOUNDS.noise, '%'),
  phaseJump: DEGREES,
  sag: closed(
    objectOf(
      { percent: PERCENT, duration: MILLISECONDS },
      { phases: arrayOf(numberSchema({ min: 1, max: 3, whole: true })) },
    ),
  ),
};

/** Throws unless its argument is a valid `GridChange`. */
export const checkChange = checker('payload', {
  ...closed(objectOf({}, CHANGE)),
  description: '"start", "stop" or a change such as { "frequency": 51 }',
});

/** Throws unless its argument is a valid `Scenario`. */
export const checkScenario = checker(
  'scenario',
  closed(
    objectOf(
      { steps: arrayOf(closed(objectOf({ at: MILLISECONDS }, CHANGE))) },
      { repeat: numberSchema({ min: 1, max: 1e9 }, 'ms') },
    ),
  ),
);
