/** A result as flat groups of numbers, which is what MQTT topics, entities and database fields all need. */
import { orderName } from '../../core/orders';
import type { VoltageEvent } from '../../quality/event';
import type { Flicker, FlickerChannel } from '../../quality/flicker/flicker';
import { type AnyChannel, type AnyPower, ratio } from '../../quality/metrics/metrics';
import {
  CHANNEL_QUANTITIES,
  FLICKER_QUANTITIES,
  POWER_QUANTITIES,
  type Quantity,
  STREAM_QUANTITIES,
  findQuantity,
} from '../../quality/quantities/table';
import { type Result, type SinkSettings, rounded } from './sink';

export type Values = Record<string, number | null>;

/** Whether a value may be published without its window's flag beside it. */
export const standsAlone = ({ flagged }: Result, name: string): boolean =>
  !flagged || findQuantity(name)?.holdsWhenFlagged === true;

const roundAll = (values: Record<string, number | null | undefined>): Values =>
  Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, rounded(value)]])),
  );

function publishedValues<Source>(quantities: readonly Quantity<Source>[], source: Source): Values {
  const values: Values = {};
  for (const { name, read, published } of quantities) {
    const value = published && read(source);
    if (value !== undefined) values[name] = rounded(value);
  }
  return values;
}

export const powerValues = (power: AnyPower): Values => publishedValues(POWER_QUANTITIES, power);

/** The energy registers, to a thousandth of a watt-hour, however large a register has grown. */
const energyValues = (energy: Result['energy']): Values =>
  Object.fromEntries(Object.entries(energy ?? {}).map(([name, value]) => [name, Number(value.toFixed(3))]));

export const flickerValues = (channel: FlickerChannel): Values => publishedValues(FLICKER_QUANTITIES, channel);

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

export const eventValues = ({
  duration,
  percent,
  change,
  steadyChange,
  order,
  voltage,
  frequency,
}: VoltageEvent): Values => ({
  duration,
  percent,
  ...roundAll({ change, steadyChange, order, voltage, frequency }),
});

export const streamValues = (result: Result): Values => ({
  ...publishedValues(STREAM_QUANTITIES, result),
  ...(result.power && powerValues(result.power.total)),
  ...energyValues(result.energy),
});

/** Line protocol cannot carry a backslash or a line break in a text. */
export const labelValue = ({ installation }: Result): Record<string, string> =>
  installation?.label ? { label: installation.label.replace(/[\\\p{Cc}]/gu, ' ') } : {};

export const limitValues = (limits: Result['limits']): Record<string, string | boolean> =>
  limits
    ? { limits: limits.status, alarm: limits.alarm, ...(limits.covers && { covers: limits.covers.join(',') }) }
    : {};

/** The reasons for the flag as one text, for sinks that take no lists, and the mark of a window that was cut short. */
export const flagValues = ({ flags, incomplete }: Result): Record<string, string | boolean> => ({
  ...(flags?.length ? { flags: flags.join(',') } : {}),
  ...(incomplete && { incomplete }),
});

/** A channel's values by name, with its orders in % of the fundamental. */
export function channelValues(
  channel: AnyChannel,
  { highestOrder, bands }: Pick<SinkSettings, 'highestOrder' | 'bands'>,
): Values {
  const { fundamental, thd, harmonics, interharmonics = [] } = channel;
  const shown = harmonics.filter(({ order }) => order !== 1 && order <= highestOrder);
  const percentOf = (value: number | undefined): number | null | undefined =>
    value === undefined ? undefined : thd === null ? null : ratio(100 * value, fundamental ?? 0);
  const values: Record<string, number | null | undefined> = publishedValues(CHANNEL_QUANTITIES, channel);
  for (const { order, percent } of shown) values[`h${orderName(order)}`] = percent;
  if (bands) {
    for (const { order, subgroup } of shown) values[`sg${orderName(order)}`] = percentOf(subgroup);
    interharmonics.slice(0, highestOrder).forEach((band, order) => (values[`ih${order}`] = percentOf(band)));
  }
  return roundAll(values);
}
