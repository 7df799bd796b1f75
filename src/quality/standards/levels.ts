import { scaleOf } from '../../circuit/units';
import { sameOrder } from '../../core/orders';
import type { AnyChannel } from '../metrics/metrics';
import { type ChannelAggregate, FIRST_ORDER, meanOf } from '../quantities/aggregate';
import type { LimitTable } from './tables';

/** A channel's distortion, in the unit of a table's limits. Windows and 10-minute values are both read through this. */

/** In SI units. */
export interface Distortion {
  /** The subgroup of an order. NaN if it was not measured. */
  readonly rmsAt: (order: number) => number;
  /** An interharmonic band such as "ih3", or "signalling". NaN if it was not measured. */
  readonly rmsBetween: (quantity: string) => number;
  /** What the percentages are of. NaN on a dead line. */
  readonly fundamental: number;
  readonly unit: string | undefined;
  /** The meter's own THD, which serves where orders are missing. */
  readonly sentThd?: number;
}

export interface Level {
  /** NaN if it was not measured. */
  readonly value: number;
  /** Orders are missing, so the true value may be larger. */
  readonly isPartial?: boolean;
}

/** The order of a limit such as "h5". Nothing for a total. */
export const orderOf = (quantity: string): number | undefined =>
  quantity.startsWith('h') ? Number(quantity.slice(1)) : undefined;

/** Whether a limit is for what lies between the orders. */
export const isBetweenOrders = (quantity: string): boolean => /^(ih\d|signalling)/.test(quantity);

/** Whether a limit is for a channel's spectrum. */
export const isDistortionLimit = (quantity: string): boolean =>
  /^(h\d|t[hd]d)/.test(quantity) || isBetweenOrders(quantity);

export const orderUnitOf = ({ basis }: LimitTable, channelUnit = ''): string =>
  ({ fundamental: '%', demand: '%', amperes: 'A', rms: channelUnit })[basis];

export function orderLevel(
  { rmsAt, fundamental, unit }: Distortion,
  order: number,
  { basis, demandAmperes = NaN }: LimitTable,
): number {
  const rms = rmsAt(order);
  if (basis === 'fundamental' || basis === 'demand')
    return (100 * rms) / (basis === 'demand' ? demandAmperes : fundamental);
  return basis === 'rms' ? rms / scaleOf(unit) : rms;
}

/** In %. `quantity` is "thd", "tdd", or one between the orders. */
export function totalLevel(
  { rmsAt, rmsBetween, fundamental, sentThd = NaN }: Distortion,
  quantity: string,
  { totalOrder, demandAmperes = NaN }: LimitTable,
): Level {
  if (isBetweenOrders(quantity)) return { value: (100 * rmsBetween(quantity)) / (demandAmperes || fundamental) };
  let squares = 0;
  let missing = 0;
  for (let order = FIRST_ORDER; order <= totalOrder; order++) {
    const rms = rmsAt(order);
    if (Number.isNaN(rms)) missing++;
    else squares += rms * rms;
  }
  if (missing && sentThd >= 0) [squares, missing] = [((sentThd * fundamental) / 100) ** 2, 0];
  return {
    value: (100 * Math.sqrt(squares)) / (quantity === 'tdd' ? demandAmperes : fundamental),
    isPartial: missing > 0,
  };
}

/** A partial level is known only if it is already over the limit. NaN otherwise. */
export const knownValue = ({ value, isPartial }: Level, limit: number): number =>
  isPartial && value <= limit ? NaN : value;

/** Limits apply to subgroups. Windows under 200 ms have only the lines. */
export function distortionInWindow({
  harmonics,
  interharmonics,
  signalling,
  fundamental,
  thd,
  sentThd,
  unit,
}: AnyChannel): Distortion {
  const scale = scaleOf(unit);
  function rmsAt(order: number): number {
    const harmonic =
      harmonics.at(order - 1)?.order === order
        ? harmonics[order - 1]
        : harmonics.find((line) => sameOrder(line.order, order));
    return scale * (harmonic?.subgroup ?? harmonic?.rms ?? NaN);
  }
  const rmsBetween = (quantity: string): number =>
    scale * ((quantity === 'signalling' ? signalling : interharmonics?.[Number(quantity.slice(2))]) ?? NaN);
  return {
    rmsAt,
    rmsBetween,
    fundamental: thd === null ? NaN : rmsAt(1) || scale * (fundamental ?? NaN),
    unit,
    sentThd,
  };
}

export function distortionInAggregate(channel: ChannelAggregate): Distortion {
  const fundamental = meanOf(channel, 'fundamental');
  const percents = channel.harmonics.mean;
  return {
    // A current of 0 A has no percentages.
    rmsAt: (order) =>
      order - FIRST_ORDER < percents.length ? fundamental && (fundamental * percents[order - FIRST_ORDER]) / 100 : NaN,
    rmsBetween: (quantity) =>
      quantity === 'signalling'
        ? meanOf(channel, quantity)
        : (fundamental * channel.interharmonics.mean[Number(quantity.slice(2))]) / 100,
    fundamental: channel.values.thd ? fundamental : NaN,
    unit: channel.unit,
    sentThd: meanOf(channel, 'sentThd'),
  };
}

/** How far a voltage or a frequency is above its nominal value, in %. */
export const percentOff = (value: number, nominal: number): number => 100 * (value / nominal - 1);
