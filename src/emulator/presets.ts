import type { Installation } from '../core/installation';
import { inrushScenario } from './inrush';
import type { GridChange, HarmonicSetting, Scenario } from './scenario';

export interface Preset {
  readonly label: string;
  /** The state at the start. The emulator's settings override it. */
  readonly grid: GridChange;
  readonly installation?: Installation;
  /** Makes the preset's scenario for the frequency and the current that the user chose. */
  readonly scenario?: (frequencyHz: number, amperes: number) => Scenario;
}

const spectrum = (...rows: [order: number, percent: number, angle: number][]): HarmonicSetting[] =>
  rows.map(([order, percent, angle]) => ({ order, percent, angle }));

const MAINS: GridChange = {
  frequency: 50,
  voltage: 230,
  harmonics: spectrum([3, 1.2, 20], [5, 3.5, 170], [7, 2, 10], [11, 0.8, 150], [13, 0.5, 40]),
  current: 10,
  currentHarmonics: spectrum([3, 12, 160], [5, 8, 20], [7, 4, 190]),
  lag: 20,
  noise: 0.05,
};

/** Angles and peaks for the paper's scenarios. They are our own, since the paper gives only times and frequencies. */
const ANGLES = [0, 30, -60, 90, 150, -120, 45, -30, 75, 180];
const TURNED_ANGLES = [30, -45, 20, 140, -90, 60, -135, 10, 165, -70];
const PEAKS = [
  [200, 20, 60, 15, 40, 10, 30, 8, 20, 5],
  [120, 35, 25, 30, 15, 25, 10, 20, 5, 15],
  [230, 10, 70, 5, 50, 20, 35, 0, 25, 10],
  [160, 25, 40, 20, 30, 5, 20, 15, 10, 8],
];

function paperScenario(label: string, ...segments: [frequencyHz: number, peaks: number[], angles: number[]][]): Preset {
  const steps = segments.map(([frequency, peaks, angles], segment) => ({
    at: 200 * segment,
    frequency,
    voltage: peaks[0] / Math.SQRT2,
    harmonics: peaks.map((peak, i) => ({ order: i + 1, percent: (100 * peak) / peaks[0], angle: angles[i] })),
  }));
  return { label, grid: {}, scenario: () => ({ steps, repeat: 800 }) };
}

const SIGNALLING_HZ = 216.67;
/** A start pulse and some bits, as pairs of milliseconds: on, and off. */
const TELEGRAM = [1000, 2500, 3000, 3600, 4800, 5400, 6000, 7200];

export const PRESETS = {
  mains: { label: 'Ordinary mains', grid: MAINS },
  clean: { label: 'Pure sine', grid: { frequency: 50, voltage: 230 } },
  rectifier: {
    label: 'Rectifier loads',
    grid: {
      ...MAINS,
      harmonics: spectrum([3, 3.5, 180], [5, 4, 180], [7, 2.5, 180], [9, 1, 180], [11, 0.6, 180]),
      currentHarmonics: spectrum([3, 82, 0], [5, 54, 0], [7, 26, 0], [9, 7, 0], [11, 5, 180], [13, 4, 180]),
      lag: 0,
    },
  },
  drive: {
    label: 'Six-pulse drive (over the limits)',
    grid: {
      ...MAINS,
      harmonics: spectrum([5, 7, 180], [7, 4, 0], [11, 3, 180], [13, 2, 0], [17, 1.2, 180], [19, 0.9, 0]),
      current: 60,
      currentHarmonics: spectrum(
        [5, 20, 180],
        [7, 14.3, 0],
        [11, 9.1, 180],
        [13, 7.7, 0],
        [17, 5.9, 180],
        [19, 5.3, 0],
      ),
      lag: 0,
    },
  },
  sags: {
    label: 'Mains with dips and a swell',
    grid: MAINS,
    scenario: () => ({
      repeat: 15_000,
      steps: [
        { at: 2000, sag: { percent: 70, duration: 120, phases: [1] } },
        { at: 7000, sag: { percent: 40, duration: 300 } },
        { at: 12_000, sag: { percent: 115, duration: 200 } },
      ],
    }),
  },
  ramps: {
    label: 'Mains with frequency ramps',
    grid: MAINS,
    scenario: (frequencyHz) => ({
      repeat: 10_000,
      steps: [
        { at: 1000, frequency: 0.99 * frequencyHz, rocof: 0.25 },
        { at: 6000, frequency: frequencyHz, rocof: 0.25 },
      ],
    }),
  },
  flicker: {
    label: 'Mains with flicker at Pst 1',
    grid: MAINS,
    // A test point of IEC 61000-4-15 for 230 V at 50 Hz: steps of 0.722 %, 110 times a minute.
    scenario: () => ({
      repeat: 120_000 / 110,
      steps: [{ at: 0, sag: { percent: 100 / (1 + 0.00722 / (1 - 0.00361)), duration: 60_000 / 110 } }],
    }),
  },
  ripple: {
    label: 'Mains with ripple control',
    grid: MAINS,
    // Pulses of 3 % at 216⅔ Hz, on a 50 Hz grid.
    scenario: () => ({
      repeat: 1000,
      steps: [3, 0].map((percent, i) => ({ at: 500 * i, inject: { order: 13 / 3, percent } })),
    }),
  },
  telegram: {
    label: 'Mains with a keyed ripple-control telegram',
    grid: MAINS,
    installation: { signallingFrequency: SIGNALLING_HZ },
    scenario: () => ({
      repeat: 12_000,
      steps: TELEGRAM.map((at, i) => ({ at, tones: i % 2 ? [] : [{ frequency: SIGNALLING_HZ, percent: 3 }] })),
    }),
  },
  oscillation: {
    label: 'Mains with an oscillation at 23 Hz',
    grid: MAINS,
    // It grows to 5 %, holds, and dies away. Its mirror image about the fundamental has half its size.
    scenario: (frequencyHz) => ({
      repeat: 15_000,
      steps: [
        [2000, 5 * Math.exp(-3), 1],
        [5000, 5, 0],
        [8000, 5, -2],
      ].map(([at, percent, growth]) => ({
        at,
        tones: [
          { frequency: 0.46 * frequencyHz, percent, growth },
          { frequency: 1.54 * frequencyHz, percent: percent / 2, growth },
        ],
      })),
    }),
  },
  bursts: {
    label: 'Mains with short bursts of order 5',
    grid: MAINS,
    scenario: () => ({
      repeat: 3100,
      steps: [6.5, 3.5].map((percent, i) => ({ at: 1000 + 80 * i, inject: { order: 5, percent, angle: 170 } })),
    }),
  },
  welder: {
    label: 'Spot welder',
    grid: { ...MAINS, current: 70, lag: 45 },
    scenario: (_, amperes) => ({
      repeat: 1000,
      steps: [
        { at: 0, current: amperes / 50 },
        { at: 300, current: amperes, sag: { percent: 98, duration: 130 } },
        { at: 430, current: amperes / 50 },
      ],
    }),
  },
  inrush: {
    label: 'Transformer inrush',
    grid: { ...MAINS, current: 5, currentHarmonics: [], lag: 90 },
    scenario: inrushScenario,
  },
  S1: paperScenario(
    'S1: amplitude steps',
    [50, PEAKS[0], ANGLES],
    [50, PEAKS[1], ANGLES],
    [50, PEAKS[2], ANGLES],
    [50, PEAKS[3], ANGLES],
  ),
  S2: paperScenario(
    'S2: frequency steps',
    [50, PEAKS[0], ANGLES],
    [60, PEAKS[0], ANGLES],
    [60, PEAKS[1], TURNED_ANGLES],
    [40, PEAKS[3], ANGLES],
  ),
} satisfies Record<string, Preset>;

export type PresetName = keyof typeof PRESETS;
