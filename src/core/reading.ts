import { INSTALLATION, type Installation } from './installation';
import { byName } from './records';
import { NUMBER, TEXT, arrayOf, checker, objectOf, recordOf } from './schema';
import { MAX_ORDERS } from './size-limits';
import { TIME } from './validate';

/** What a meter sends that has no samples. Any part may be missing from any one message. */

/** Each value of a reading, with its unit. */
export const READING_QUANTITIES = {
  voltage: 'V',
  current: 'A',
  active: 'W',
  /** Some meters send import as `active` and export as this, both without a sign. */
  activeExported: 'W',
  reactive: 'var',
  reactiveExported: 'var',
  apparent: 'VA',
  powerFactor: '',
  frequency: 'Hz',
  energy: 'Wh',
  energyExported: 'Wh',
  voltageThd: '%',
  currentThd: '%',
  /** The meter's own counts. */
  sags: '',
  swells: '',
  failures: '',
};
export const SPECTRA = ['voltageHarmonics', 'currentHarmonics'] as const;

export type ReadingQuantity = keyof typeof READING_QUANTITIES;
export type SpectrumName = (typeof SPECTRA)[number];

/** A spectrum has each order in % of the fundamental, by its number. */
export type PhaseReading = Partial<Record<ReadingQuantity, number> & Record<SpectrumName, Record<string, number>>>;

export interface Reading {
  time: number;
  /** The stream that it belongs to. */
  device?: string;
  /** Each phase or circuit in its place. */
  phases: PhaseReading[];
  total?: PhaseReading;
  /** The energy counters of each tariff. */
  tariffs?: PhaseReading[];
  /** The readings of a meter that does not name them. */
  values?: number[];
  /** The milliseconds that the meter averaged over, if it says. */
  duration?: number;
  installation?: Installation;
  /** The places are circuits on one voltage. */
  circuits?: true;
  /** The meter leaves out what has not changed. */
  changesOnly?: true;
  /** Nothing has shown yet that its sender measures the mains, so it gives no metrics. */
  doubtful?: true;
  /** The device has lost its connection. */
  offline?: true;
}

export const MAX_PLACES = 100;

const PART = objectOf(
  {},
  {
    ...byName(Object.keys(READING_QUANTITIES), () => NUMBER),
    ...byName(SPECTRA, () => ({ ...recordOf(NUMBER), maxProperties: MAX_ORDERS })),
  },
);
const PARTS = { ...arrayOf(PART), maxItems: MAX_PLACES };
const checkShape = checker(
  'payload',
  objectOf(
    { time: TIME, phases: PARTS },
    { device: TEXT, total: PART, tariffs: PARTS, duration: NUMBER, installation: INSTALLATION },
  ),
);

export function checkReading(payload: unknown): asserts payload is Reading {
  checkShape(payload);
}
