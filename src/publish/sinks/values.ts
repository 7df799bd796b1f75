/** A result as flat groups of numbers, which is what MQTT topics, entities and database fields all need. */
import { orderName } from '../../core/orders';
import type { VoltageEvent } from '../../quality/event';
import type { Flicker, FlickerChannel } from '../../quality/flicker/flicker';
import { type ChannelMetrics, type Power, ratio } from '../../quality/metrics/metrics';
import { type Result, type SinkSettings, rounded } from './sink';

export type Values = Record<string, number | null>;

/** The values that come straight from the samples. They are true in a flagged window too, and show a dip. */
const FROM_SAMPLES = /^(rms|line\d\d|active|apparent|powerFactor|(reactiveI|i)mported|(reactiveE|e)xported)$/;

/** Whether a value may be published without its window's flag beside it. */
export const standsAlone = ({ flagged }: Result, quantity: string): boolean => !flagged || FROM_SAMPLES.test(quantity);

const roundAll = (values: Record<string, number | null | undefined>): Values =>
  Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, rounded(value)]])),
  );

export const powerValues = ({ active, reactive, apparent, powerFactor }: Power): Values =>
  roundAll({ active, reactive, apparent, powerFactor });

/** The energy registers, to a thousandth of a watt-hour, however large a register has grown. */
export const energyValues = (energy: Result['energy']): Values =>
  Object.fromEntries(Object.entries(energy ?? {}).map(([name, value]) => [name, Number(value.toFixed(3))]));

export const flickerValues = ({ pst, plt, pinstMax, pinst }: FlickerChannel): Values =>
  roundAll({ pst, plt, pinstMax, pinst });

/** The flicker values that may be published without their flags. A short interval's would pass for a whole one's. */
export function trustedFlickerValues({ flagged, pltFlagged, incomplete }: Flicker, channel: FlickerChannel): Values {
  const { pst, plt, pinstMax, pinst } = channel;
  return flickerValues({
    pst: flagged || incomplete ? null : pst,
    plt: pltFlagged ? null : plt,
    pinstMax: flagged || incomplete ? null : pinstMax,
    pinst,
  });
}

export const eventValues = ({ duration, percent, change, steadyChange, order }: VoltageEvent): Values => ({
  duration,
  percent,
  ...roundAll({ change, steadyChange, order }),
});

export function streamValues({ frequency, rocof, power, energy, sequences, lineVoltages = [] }: Result): Values {
  const [line12, line23, line31] = lineVoltages;
  return {
    ...roundAll({ frequency, rocof, unbalance: sequences?.voltage?.unbalance, line12, line23, line31 }),
    ...(power && powerValues(power.total)),
    ...energyValues(energy),
  };
}

export const limitValues = (limits: Result['limits']): Record<string, string | boolean> =>
  limits
    ? { limits: limits.status, alarm: limits.alarm, ...(limits.covers && { covers: limits.covers.join(',') }) }
    : {};

/** The reasons for the flag as one text, for sinks that take no lists, and the mark of a window that was cut short. */
export const flagValues = ({ flags, incomplete }: Result): Record<string, string | boolean> => ({
  ...(flags?.length ? { flags: flags.join(',') } : {}),
  ...(incomplete && { incomplete }),
});

/**
 * A channel's values by name. All of these are in % of the fundamental: "h5" is a harmonic, "sg5" its subgroup, and
 * "ih5" the interharmonics between it and the next.
 */
export function channelValues(
  channel: ChannelMetrics,
  { highestOrder, bands }: Pick<SinkSettings, 'highestOrder' | 'bands'>,
): Values {
  const { rms, fundamental, thd, thds, tone, harmonics, interharmonics = [] } = channel;
  const shown = harmonics.filter(({ order }) => order !== 1 && order <= highestOrder);
  const percentOf = (value: number | undefined): number | null | undefined =>
    value === undefined ? undefined : thd === null ? null : ratio(100 * value, fundamental);
  const values: Record<string, number | null | undefined> = { rms, fundamental, thd, thds };
  if (tone !== undefined) Object.assign(values, { toneFrequency: tone && tone.frequency, toneRms: tone && tone.rms });
  for (const { order, percent } of shown) values[`h${orderName(order)}`] = percent;
  if (bands) {
    for (const { order, subgroup } of shown) values[`sg${orderName(order)}`] = percentOf(subgroup);
    interharmonics.slice(0, highestOrder).forEach((band, order) => (values[`ih${order}`] = percentOf(band)));
  }
  return roundAll(values);
}
