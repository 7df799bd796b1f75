import type { Installation } from '../../core/installation';
import { parseLimits } from '../../core/own-limits';
import { choice, number, type Settings, text } from '../../core/settings';

const IEEE_CURRENT = { when: { table: ['ieee519-current'] } };

/** What chooses a table of limits. */
export const TABLE_FIELDS = {
  table: choice({
    label: 'Table',
    default: 'en50160',
    choices: {
      en50160: 'EN 50160 (2010), voltage',
      'en50160-2022': 'EN 50160 (2022, unconfirmed), voltage',
      'ieee519-voltage': 'IEEE 519, voltage',
      'ieee519-current': 'IEEE 519, current',
      'iec61000-3-2-a': 'IEC 61000-3-2 class A, current',
      custom: 'My own table',
    },
    hint: 'The limits to check against. A check is no statement of compliance.',
  }),
  nominal: number({
    label: 'Nominal',
    unit: 'RMS',
    min: 1e-9,
    max: 1e9,
    empty: 'the meter’s, else 230 V if that fits',
    when: { table: ['en50160', 'en50160-2022', 'custom'] },
    hint: 'The nominal voltage, in the unit of the samples. If the meter node states none either, it is 230 V for 150 to 300 V at 50 Hz. Other voltages are then not judged.',
  }),
  busVoltage: number({
    label: 'Bus voltage',
    unit: 'kV',
    empty: 'by the meter’s nominal voltage, else 0.4',
    min: 0.001,
    max: 2000,
    when: { table: ['ieee519-voltage'] },
    hint: 'Line to line, at the point of common coupling.',
  }),
  demandCurrent: number({
    ...IEEE_CURRENT,
    label: 'Demand current',
    unit: 'A',
    min: 1e-6,
    max: 1e6,
    empty: 'the meter’s',
    hint: 'The highest demand current, I_L.',
  }),
  shortCircuitRatio: number({
    ...IEEE_CURRENT,
    label: 'I_sc / I_L',
    empty: 'the meter’s, else 10',
    min: 0.01,
    max: 1e6,
    hint: 'Below 20 gives the strictest limits.',
  }),
  edition: choice({
    ...IEEE_CURRENT,
    label: 'Edition',
    default: '2022',
    choices: { '2014': '2014', '2022': '2022' },
    hint: 'They differ in the even orders.',
  }),
  appliesTo: choice({
    label: 'Applies to',
    default: 'unset',
    choices: {
      unset: 'Not chosen: all, with a warning',
      voltages: 'The voltages',
      currents: 'The currents',
      all: 'All channels',
    },
    when: { table: ['custom'] },
    hint: 'A stream has one alarm, so use one node for the voltages and another for the currents.',
  }),
  basis: choice({
    label: 'Limits in',
    default: 'fundamental',
    choices: { fundamental: '% of the fundamental', rms: 'RMS, in the channel’s unit' },
    when: { table: ['custom'] },
    hint: 'For the orders. THD, interharmonics and unbalance are always in %.',
  }),
  limits: text({
    label: 'Own limits',
    empty: 'none',
    parse: parseLimits,
    hint: 'They add to the table or override it, as in 5: 4, 17-19: 1.5, thd: 6, voltage: 6, 15: off. ih3: 0.5 is for the interharmonics above order 3.',
  }),
};

export type TableSettings = Settings<typeof TABLE_FIELDS> & Pick<Installation, 'signallingFrequency'>;
