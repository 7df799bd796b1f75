import { parseOrders } from '../../core/orders';
import { type Options, type Settings, flag, number, parseDecimal, text } from '../../core/settings';
import { quote, splitList } from '../../core/text';
import { DEFAULT_THRESHOLDS } from '../excursion';

/** Parses "2: 15, 5: 8" into thresholds by order. Throws for a bad item. */
export function parseThresholds(setting: string): Map<number, number> {
  const entries = splitList(setting).flatMap((item) => {
    const [orders, written = '', ...rest] = item.split(/[:=]/).map((part) => part.trim());
    const percent = parseDecimal(written);
    if (rest.length || !(percent > 0 && Number.isFinite(percent)))
      throw new Error(
        `${quote(item)} is not a threshold. Write orders with their % of the fundamental, as in "2: 15, 5: 8".`,
      );
    return parseOrders(orders.replace(/^h/i, '')).map((order) => [order, percent] as const);
  });
  if (entries.some(([order]) => order === 1)) throw new Error('Order 1 is the fundamental, which is always 100 %.');
  return new Map(entries);
}

const PERCENT = { unit: '%', expert: true };

export const EVENT_FIELDS = {
  nominal: number({
    label: 'Nominal',
    unit: 'RMS',
    min: 1e-9,
    max: 1e9,
    empty: 'the meter’s, else the signal’s own',
    hint: 'In the unit of the samples. With none here or in the meter node, each phase is held against its own last minute.',
  }),
  channels: text({ label: 'Channels', empty: 'the voltages', hint: 'The phases, separated by commas.' }),
  rapidChange: number({
    label: 'Rapid change',
    unit: '%',
    min: 0.1,
    max: 50,
    empty: 'off',
    hint: 'Reports a quick change of this size that stays short of a dip or swell. 3 to 5 is usual.',
  }),
  harmonics: text({
    label: 'Harmonics',
    empty: 'off',
    parse: parseThresholds,
    hint: 'Reports orders above their % of the fundamental, as in 2: 15, 5: 8. Wire the node to the FLL for this, and set the bank’s "Frame every" to 5 ms for the quickest notice.',
  }),
  oscillation: number({
    label: 'Oscillation',
    unit: '%',
    min: 0.1,
    max: 100,
    empty: 'off',
    hint: 'Reports a tone between the orders above this % of the fundamental. Wire the node to the FLL for this.',
  }),
  harmonicChannels: text({
    label: 'Harmonics on',
    empty: 'the voltages',
    hint: 'The channels in which to watch harmonics and oscillations, such as the currents. Names, separated by commas.',
  }),
  waveform: flag({ label: 'Keep waveform', default: false, hint: 'Adds the samples around each event to it.' }),
  margin: number({
    label: 'Margin',
    unit: 'ms',
    default: 100,
    min: 0,
    max: 1000,
    when: { waveform: [true] },
    hint: 'The signal to keep before and after an event.',
  }),
  dip: number({
    ...PERCENT,
    label: 'Dip below',
    default: DEFAULT_THRESHOLDS.dip,
    min: 1,
    max: 99.9,
    hint: 'Of the nominal voltage, on any phase.',
  }),
  swell: number({
    ...PERCENT,
    label: 'Swell above',
    default: DEFAULT_THRESHOLDS.swell,
    min: 100.1,
    max: 1000,
    hint: 'Of the nominal voltage, on any phase.',
  }),
  interruption: number({
    ...PERCENT,
    label: 'Off below',
    default: DEFAULT_THRESHOLDS.interruption,
    min: 0,
    max: 99,
    hint: 'An interruption: all phases are below this.',
  }),
  hysteresis: number({
    ...PERCENT,
    label: 'Hysteresis',
    default: DEFAULT_THRESHOLDS.hysteresis,
    min: 0,
    max: 20,
    hint: 'An event ends this far back inside its threshold.',
  }),
  frequency: number({
    label: 'Frequency',
    unit: 'Hz',
    min: 1,
    max: 10_000,
    empty: 'the bank’s, else 50 or 60',
    expert: true,
    hint: 'The nominal frequency, for grids such as 16.7 or 400 Hz.',
  }),
};

export type EventSettings = Settings<typeof EVENT_FIELDS>;
export type EventOptions = Options<typeof EVENT_FIELDS>;

export function checkThresholds({ dip, swell, interruption, hysteresis }: EventSettings): void {
  if (interruption + hysteresis >= dip)
    throw new Error('The settings interruption and hysteresis together must stay below dip.');
  if (dip + hysteresis >= 100 || swell - hysteresis <= 100)
    throw new Error('With this hysteresis, the nominal voltage would not end a dip or a swell. Make it smaller.');
}
