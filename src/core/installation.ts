/** What a meter measures. It is stated once, at the meter, and travels with the data. */
import { parseLimits } from './own-limits';
import { byName } from './records';
import { type Schema, objectOf } from './schema';
import { type Options, choice, flag, number, text } from './settings';

export const WIRINGS = {
  auto: 'By the channels’ names',
  'single-phase': 'Single phase',
  'split-phase': 'Split phase: two legs and a neutral',
  star: 'Star: three phases and a neutral',
  delta: 'Three wires, measured between the lines',
  'delta-to-earth': 'Three wires, measured against earth',
  circuits: 'One voltage, many clamps',
};
export type Wiring = keyof typeof WIRINGS;

export const INSTALLATION_FIELDS = {
  label: text({ label: 'Label', empty: 'the topic', hint: 'The name that people see. A new one keeps the history.' }),
  wiring: choice<Wiring>({ label: 'Wiring', default: 'auto', choices: WIRINGS, hint: 'How the meter is connected.' }),
  nominalVoltage: number({
    label: 'Nominal voltage',
    unit: 'V',
    min: 1e-6,
    max: 2e6,
    empty: 'guessed',
    hint: 'Phase to neutral, or between the lines if there are three wires.',
  }),
  nominalFrequency: number({
    label: 'Nominal frequency',
    unit: 'Hz',
    min: 1,
    max: 10_000,
    empty: '50 or 60, whichever is nearer',
    expert: true,
    hint: 'The grid’s.',
  }),
  signallingFrequency: number({
    label: 'Mains signalling',
    unit: 'Hz',
    min: 20,
    max: 3000,
    empty: 'none',
    expert: true,
    hint: 'The frequency of the grid’s ripple control, to measure and judge it.',
  }),
  demandCurrent: number({
    label: 'Demand current',
    unit: 'A',
    min: 1e-6,
    max: 1e6,
    empty: 'none',
    expert: true,
    hint: 'For IEEE 519: the highest demand current, I_L.',
  }),
  shortCircuitRatio: number({
    label: 'I_sc / I_L',
    min: 0.01,
    max: 1e6,
    empty: '10',
    expert: true,
    hint: 'For IEEE 519. Below 20 gives the strictest limits.',
  }),
  limits: text({
    label: 'Own limits',
    empty: 'none',
    parse: parseLimits,
    expert: true,
    hint: 'They change a standard’s limits for the voltage, as in 5: 4, thd: 6, 15: off.',
  }),
  generation: flag({
    label: 'Generation',
    default: false,
    expert: true,
    hint: 'Power may flow backwards here, as from solar panels.',
  }),
};

export type Installation = Options<typeof INSTALLATION_FIELDS>;

const NAMES = Object.keys(INSTALLATION_FIELDS) as (keyof Installation)[];

export const INSTALLATION: Schema = objectOf(
  {},
  byName(NAMES, (i) => INSTALLATION_FIELDS[NAMES[i]].schema),
);

/** What the settings state. Nothing if they leave it all open. */
export function installationOf(settings: Installation): Installation | undefined {
  const stated = NAMES.filter(
    (name) => settings[name] !== undefined && settings[name] !== INSTALLATION_FIELDS[name].default,
  );
  return stated.length ? byName(stated, (i) => settings[stated[i]]) : undefined;
}

export const isSameInstallation = (a: Installation | undefined, b: Installation | undefined): boolean =>
  a === b || NAMES.every((name) => a?.[name] === b?.[name]);
