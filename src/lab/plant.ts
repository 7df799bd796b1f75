import { byName } from '../core/records';
import {
  add,
  angle,
  type Complex,
  divide,
  magnitude,
  multiply,
  ONE,
  polar,
  RADIANS_PER_DEGREE,
  scale,
  wrapAngle,
  ZERO,
} from '../dsp/tools/complex';
import type { HarmonicSetting, Scenario } from '../emulator/scenario';
import type { EmulatorOptions } from '../emulator/settings';

/**
 * A small plant for the demo: an incomer that feeds a drive and a motor through the grid's impedance. Its states are solved
 * as phasors, and become the scenarios of three emulated meters that agree with each other.
 */

const GRID = { volts: 238, resistanceOhms: 0.02, reactanceOhms: 0.035 };
/** It holds its power. Its harmonics are [order, share of the fundamental], with the signs of a six-pulse bridge. */
const DRIVE = {
  wattsPerPhase: 37_000,
  harmonics: [
    [5, -0.28],
    [7, 0.11],
    [11, -0.08],
    [13, 0.05],
    [17, -0.03],
    [19, 0.02],
  ],
};
/** Its current at 230 V, as [amperes, degrees of lag]. Harmonics meet it as if it stood still. */
const MOTOR = { off: [0, 0], starting: [900, 70], running: [130, 30] };

interface State {
  /** In ms. */
  readonly at: number;
  readonly motor: keyof typeof MOTOR;
  /** The share that a fault in the grid leaves of its voltage. */
  readonly gridShare?: number;
  /** By this factor the drive's order 5 rises for a moment. */
  readonly burst?: number;
}

const REPEAT_MS = 60_000;
const RUNNING = { motor: 'running' } as const;
const BURST_TIMES_MS = [1000, ...Array.from({ length: 16 }, (_, i) => 10_000 + 3100 * i)];
const STATES: State[] = [
  { at: 0, ...RUNNING },
  { at: 3000, motor: 'off' },
  { at: 6000, motor: 'starting' },
  { at: 6600, ...RUNNING },
  { at: 36_000, ...RUNNING, gridShare: 0.7 },
  { at: 36_140, ...RUNNING },
  ...BURST_TIMES_MS.flatMap((at) => [
    { at, ...RUNNING, burst: 1.9 },
    { at: at + 80, ...RUNNING },
  ]),
];

const METERS = ['incomer', 'drive', 'motor'] as const;
type Phasors = Record<'voltage' | (typeof METERS)[number], Complex> & { order: number };

const real = (value: number): Complex => ({ re: value, im: 0 });
const gridOhms = (order: number): Complex => ({ re: GRID.resistanceOhms, im: order * GRID.reactanceOhms });

function motorSiemens(motor: State['motor'], order: number): Complex {
  const [amperes, lagDegrees] = MOTOR[order > 1 && motor !== 'off' ? 'starting' : motor];
  if (!amperes) return ZERO;
  const { re, im } = polar(230 / amperes, lagDegrees * RADIANS_PER_DEGREE);
  return divide(ONE, { re, im: order * im });
}

/** The fundamental first, with the bus voltage at 0°. */
function solve({ motor, gridShare = 1, burst = 1 }: State): Phasors[] {
  const phasorsOf = (order: number, voltage: Complex, drive: Complex): Phasors => {
    const motorAmperes = multiply(voltage, motorSiemens(motor, order));
    return { order, voltage, drive, motor: motorAmperes, incomer: add(drive, motorAmperes) };
  };
  const fundamentalAt = (volts: number): Phasors => phasorsOf(1, real(volts), real(DRIVE.wattsPerPhase / volts));
  let volts = GRID.volts;
  for (let round = 0; round < 20; round++)
    volts *=
      (gridShare * GRID.volts) / magnitude(add(real(volts), multiply(gridOhms(1), fundamentalAt(volts).incomer)));
  const harmonics = DRIVE.harmonics.map(([order, share]) => {
    const drawn = real(((order === 5 ? burst : 1) * share * DRIVE.wattsPerPhase) / volts);
    const siemens = add(divide(ONE, gridOhms(order)), motorSiemens(motor, order));
    return phasorsOf(order, scale(divide(drawn, siemens), -1), drawn);
  });
  return [fundamentalAt(volts), ...harmonics];
}

function stepOf(state: State, meter: (typeof METERS)[number]): Scenario['steps'][number] {
  const [fundamental, ...harmonics] = solve(state);
  // The emulator turns each order of a current with its fundamental.
  const spectrumOf = (part: 'voltage' | typeof meter): HarmonicSetting[] =>
    harmonics.map(({ order, [part]: phasor }) => ({
      order,
      percent: (100 * magnitude(phasor)) / magnitude(fundamental[part]) || 0,
      angle: wrapAngle(angle(phasor) - order * angle(fundamental[part])) / RADIANS_PER_DEGREE || 0,
    }));
  return {
    at: state.at,
    voltage: magnitude(fundamental.voltage),
    harmonics: spectrumOf('voltage'),
    current: magnitude(fundamental[meter]),
    lag: -angle(fundamental[meter]) / RADIANS_PER_DEGREE || 0,
    currentHarmonics: spectrumOf(meter),
  };
}

/** By name. They share their seed and their start, so that they wander together. */
export const plantMeters = (startTime: number): Record<string, EmulatorOptions> =>
  byName(METERS, (i) => ({
    preset: 'clean',
    phases: 3,
    sampleRate: 6400,
    noise: 0.05,
    wander: true,
    startTime,
    scenario: { steps: STATES.map((state) => stepOf(state, METERS[i])), repeat: REPEAT_MS },
  }));
