/** An alarm in words, for an email or a chat. */
import { significant } from '../../dsp/tools/numbers';
import { quantityName } from '../standards/names';
import type { Alarm } from './alarm';

const MAX_NAMED = 4;

const utc = (timeMs: number): string => `${new Date(timeMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;

const amount = (value: number, digits: number, unit = ''): string => `${significant(value, digits)} ${unit}`.trim();

function describe(item: Alarm['exceeded'][number]): string {
  const { channel, quantity, unit, limit, measured, nominal, nominalUnit } = item;
  const subject = `${quantityName(quantity)}${channel === null ? '' : ` on ${channel}`}`;
  const value = item.value ?? 0;
  // A value just over its limit needs more digits, or it would read as the limit itself.
  const digits = [3, 4, 5].find((count) => amount(value, count) !== amount(limit, count)) ?? 6;
  const [shown, bound] = [amount(value, digits, unit), `(limit ${amount(limit, digits, unit)})`];
  if (measured === undefined || nominal === undefined) return `${subject} reached ${shown} ${bound}`;
  const side = measured < nominal ? 'below' : 'above';
  return `${subject} was ${amount(measured, 4, nominalUnit)}, ${shown} ${side} its nominal ${amount(nominal, 5, nominalUnit)} ${bound}`;
}

export function alarmMessage(
  { state, time, since, exceeded, incomplete }: Omit<Alarm, 'message'>,
  table: string,
): string {
  // Each channel's worst comes first, so that one bad channel does not crowd out the others.
  const sorted = exceeded.toSorted((a, b) => (b.value ?? 0) / b.limit - (a.value ?? 0) / a.limit);
  const firsts = sorted.filter((item, i) => sorted.findIndex(({ channel }) => channel === item.channel) === i);
  const named = [...new Set([...firsts, ...sorted])].slice(0, MAX_NAMED).map(describe).join('; ');
  const list = `${named}${exceeded.length > MAX_NAMED ? `; and ${exceeded.length - MAX_NAMED} more` : ''}.`;
  if (state === 'raised') return `The limits (${table}) have been exceeded since ${utc(since)}: ${list}`;
  const end = incomplete
    ? `The data ended at ${utc(time)}, with the limits (${table}) still exceeded`
    : `The limits (${table}) are kept again at ${utc(time)}`;
  return `${end}. From ${utc(since)}, ${list}`;
}
