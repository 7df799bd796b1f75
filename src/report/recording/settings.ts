import { BANK_FIELDS } from '../../analysis/bank-settings';
import { type Settings, text } from '../../core/settings';
import { EVENT_FIELDS } from '../../quality/events/settings';
import { FLICKER_FIELDS } from '../../quality/flicker/settings';
import { LIMIT_FIELDS } from '../../quality/limits/settings';
import { METRICS_FIELDS } from '../../quality/metrics/settings';
import { RECORDING_FIELDS } from '../../recordings/settings';

const { frequency, orders } = BANK_FIELDS;
const { voltages, currents, thdOrder } = METRICS_FIELDS;
const { table, appliesTo, limits, busVoltage } = LIMIT_FIELDS;
const { nominal, rapidChange, harmonics, oscillation, harmonicChannels } = EVENT_FIELDS;

/** The replay's settings, and those of the later stages that a file may need. */
export const ANALYSIS_FIELDS = {
  ...RECORDING_FIELDS,
  frequency: { ...frequency, hint: 'The nominal frequency. 50 also covers 60 Hz.' },
  orders,
  voltages,
  currents,
  thdOrder,
  nominal: { ...nominal, hint: 'As --nominal-voltage, but in the unit of the samples.' },
  rapidChange,
  harmonics: { ...harmonics, hint: 'Reports orders above their % of the fundamental, as in "2: 15, 5: 8".' },
  oscillation: { ...oscillation, hint: 'Reports a tone between the orders above this % of the fundamental.' },
  harmonicChannels,
  lamp: FLICKER_FIELDS.lamp,
  table,
  appliesTo: { ...appliesTo, hint: 'The channels that the limits are for.' },
  limits,
  busVoltage,
  site: text({ label: 'Site', empty: 'none', hint: 'The place to name on the report’s first page.' }),
  author: text({ label: 'Author', empty: 'none', hint: 'The person to name there.' }),
};

export type AnalysisSettings = Settings<typeof ANALYSIS_FIELDS>;
