/** JSON as people write it for their own boards: the usual names in any letter case, and numbers that may be text. */
import { byName, isRecord } from '../../core/records';
import { distinctNames } from '../../core/sample-types';
import { checkBlockSize } from '../../core/size-limits';
import { describe, listOf, quote, splitList } from '../../core/text';
import { dateOf } from '../../time/stamps';
import { fitLine, rateOf } from '../../time/timebase';
import { parseDateTime } from '../../time/timestamps';
import {
  type JsonDecoder,
  type Packet,
  channelsFromRows,
  deinterleave,
  FEW_CHANNELS,
  namesFor,
  numberOf,
  samplesOf,
} from './packet';

const RATE = /^(fs|sr|sps|sampl(e|ing)(rate|freq(uency)?))(hz)?$/;
/**
 * A vague name for the rate. Like "channels", it can mean other things, so it counts only if no clearer name is there.
 */
const PLAIN_RATE = /^rate(hz)?$/;
const CHANNELS = /^channels$/;
const TIME = /^(t|t0|ts|time|timestamps?|datetime|starttime|epoch|uptime|millis|micros)(s|ms|us|ns)?$/;
const UPTIME = /^(uptime|millis|micros)|(ms|us|ns)$/;
const SEQUENCE = /^(seq|sequence)(no|num|number)?$/;
const SAMPLES = /^(samples|values|data|waveform)$/;
const UNITS = /^units?$/;

const plainKey = (key: string): string => key.toLowerCase().replace(/[-_ ]/g, '');

function find(json: Record<string, unknown>, pattern: RegExp): [key: string, value: unknown] | [undefined, undefined] {
  return (
    Object.entries(json).find(([key, value]) => value !== null && pattern.test(plainKey(key))) ?? [undefined, undefined]
  );
}

export const statesRate = (json: Record<string, unknown>): boolean =>
  (find(json, RATE)[0] ?? find(json, PLAIN_RATE)[0]) !== undefined;

function numberField(json: Record<string, unknown>, pattern: RegExp): number | undefined {
  const [key, value] = find(json, pattern);
  if (key === undefined) return undefined;
  if (Number.isNaN(numberOf(value)))
    throw new Error(`The field ${quote(key)} must be a number, but is ${describe(value)}.`);
  return numberOf(value);
}

function stampOf(key: string, value: unknown): Pick<Packet, 'time' | 'stamp'> {
  const count = numberOf(value);
  if (Number.isFinite(count)) return { stamp: { value: count, isUptime: UPTIME.test(plainKey(key)) } };
  const time = value instanceof Date ? value.getTime() : typeof value === 'string' ? parseDateTime(value.trim()) : NaN;
  if (Number.isNaN(time))
    throw new Error(`The field ${quote(key)} must be a time as a number or ISO text, but is ${describe(value)}.`);
  return { time };
}

function timingOf(json: Record<string, unknown>): Pick<Packet, 'time' | 'stamp' | 'sampleRate'> {
  const sampleRate = numberField(json, RATE) ?? numberField(json, PLAIN_RATE);
  const [key, value] = find(json, TIME);
  if (key === undefined) return { sampleRate };
  if (!Array.isArray(value)) return { sampleRate, ...stampOf(key, value) };
  const first = stampOf(key, value[0]);
  const timeOf = ({ time, stamp }: ReturnType<typeof stampOf>): number => time ?? (stamp && dateOf(stamp)) ?? NaN;
  if (sampleRate !== undefined || Number.isNaN(timeOf(first)) || value.length < 2) return { sampleRate, ...first };
  const timesMs = value.map((item) => timeOf(stampOf(key, item)));
  const line = fitLine(timesMs);
  const hole = timesMs.findIndex(
    (time, k) => k > 0 && Math.abs(time - timesMs[k - 1] - line.stepMs) > Math.max(1, line.stepMs / 2),
  );
  if (hole >= 0) throw new Error(`The times in ${quote(key)} must rise in even steps, but do not at sample ${hole}.`);
  return { sampleRate: rateOf(line), ...first };
}

/** A list of samples, or a table of them with the channels along its short side. */
function channelsOfList(list: readonly unknown[], where: string, names: readonly string[]): Packet['channels'] {
  if (!list.length || !list.every(Array.isArray)) return deinterleave(samplesOf(list, where), names);
  const table = (list as unknown[][]).map((row) => samplesOf(row, where));
  const holdsChannels = (count: number): boolean => (names.length ? count === names.length : count <= FEW_CHANNELS);
  const [rows, columns] = [table.length, table[0].length];
  if (holdsChannels(rows) === holdsChannels(columns)) {
    throw new Error(
      `${quote(where)} is a table of ${rows} by ${columns}, and it is not clear which side has the channels. Name them in the setting channels.`,
    );
  }
  return holdsChannels(columns) ? channelsFromRows(table, names) : byName(namesFor(rows, names), (i) => table[i]);
}

function namedChannels(json: Record<string, unknown>): Packet['channels'] | undefined {
  const isSeries = ([key, value]: [string, unknown]): boolean =>
    Array.isArray(value) && value.some((item) => !Number.isNaN(numberOf(item))) && !TIME.test(plainKey(key));
  const series = Object.entries(json).filter(isSeries) as [string, unknown[]][];
  checkBlockSize(series.length, 0);
  const names = series.map(([name]) => name);
  const spectrum = names.find((name) => /harmonic|spectrum|fft/i.test(name));
  if (spectrum !== undefined && !statesRate(json))
    throw new Error(
      `${quote(spectrum)} seems to list harmonics, not samples. Say what it holds in the setting fields.`,
    );
  if (series.some(([, values]) => values.length !== series[0][1].length)) {
    throw new Error(`The arrays ${listOf(names)} differ in length, so they cannot all be channels of one waveform.`);
  }
  return series.length ? byName(names, (i) => samplesOf(series[i][1], names[i])) : undefined;
}

/** The unit that a channel's name implies: mA for "current_mA", and V for "voltage_l1". */
function unitInName(name: string): string | undefined {
  const match = /^(voltage|current).*?(?:_([mku]?[VA]|[mk][va]|raw|adc|counts))?$/i.exec(name);
  if (!match) return undefined;
  const [base, ending = ''] = [match[1].toLowerCase() === 'voltage' ? 'V' : 'A', match[2]];
  return /^(raw|adc|counts)$/i.test(ending) ? undefined : ending.length === 2 ? ending[0].toLowerCase() + base : base;
}

function unitsOf(json: Record<string, unknown>, names: readonly string[]): Packet['units'] {
  const [, stated] = find(json, UNITS);
  if (isRecord(stated)) return stated as Record<string, string>;
  const listed = typeof stated === 'string' ? splitList(stated) : Array.isArray(stated) ? (stated as unknown[]) : [];
  const units = names
    .map((name, i) => [name, listed.length === names.length ? listed[i] : unitInName(name)])
    .filter(([, unit]) => typeof unit === 'string');
  return units.length ? (Object.fromEntries(units) as Record<string, string>) : undefined;
}

/** The channel names from a message's `channels` field, which may hold names or a count. Empty if it has none. */
function statedNames(json: Record<string, unknown>): string[] {
  const [, stated] = find(json, CHANNELS);
  if (typeof stated === 'number' && Number.isInteger(stated) && stated > 0) return namesFor(stated, []);
  if (!Array.isArray(stated) || !stated.length) return [];
  checkBlockSize(stated.length, 0);
  return stated.every((name) => typeof name === 'string') ? distinctNames(stated) : namesFor(stated.length, []);
}

/** Decodes any JSON that holds arrays of samples. Throws for faulty samples, or a bad rate, time or sequence. */
export const decodeHomeMade: JsonDecoder = (json, names) => {
  if (Array.isArray(json))
    return isRecord(json[0]) ? undefined : { packet: { channels: channelsOfList(json, 'payload', names) } };
  if (!isRecord(json)) return undefined;
  const holding = (pattern: RegExp): [string, unknown] | undefined =>
    Object.entries(json).find(([name, value]) => typeof value === 'object' && value && pattern.test(plainKey(name)));
  const [key = '', samples] = holding(SAMPLES) ?? holding(CHANNELS) ?? [];
  const given = names.length || CHANNELS.test(plainKey(key)) || !Array.isArray(samples) ? names : statedNames(json);
  const channels = Array.isArray(samples)
    ? channelsOfList(samples, key, given)
    : namedChannels(isRecord(samples) ? samples : json);
  if (!channels) return undefined;
  // Rate and time may lie with the samples, one level down.
  const inner = isRecord(samples) ? Object.entries(samples).filter(([name]) => !Object.hasOwn(channels, name)) : [];
  const fields = { ...Object.fromEntries(inner), ...json };
  const flags = { gap: json.gap === true, last: json.last === true, snapshot: json.snapshot === true };
  return {
    packet: {
      channels,
      units: unitsOf(fields, Object.keys(channels)),
      sequence: numberField(fields, SEQUENCE),
      ...timingOf(fields),
      ...flags,
    },
  };
};
