/** A meter's state at a glance. */
import { placeOf } from '../circuit/conductors';
import { getOwn } from '../core/records';
import type { Alarm } from '../quality/limits/alarm';
import type { LimitCheck } from '../quality/limits/checks';
import type { AnyMetrics } from '../quality/metrics/metrics';
import { quantityName } from '../quality/standards/names';
import { eventName, roughDuration } from '../report/format';
import { CHECK_SETUP, exceededIn, type Level, type MeterDetail, type MeterSummary } from './snapshot';

/** A phase below this share of the highest one is lost. */
const LOST_SHARE = 0.25;
const MAX_ALARM_NAMES = 3;
const FLAG_TEXTS: Record<string, string | undefined> = {
  gap: 'Data is being lost',
  dip: 'Voltage dip',
  swell: 'Voltage swell',
  unsynchronised: 'No grid frequency found',
  clock: 'The meter’s clock is wrong',
};

type Known = Pick<MeterDetail, 'metrics' | 'limits' | 'events'> &
  Pick<MeterSummary, 'name' | 'label' | 'ageMs' | 'isRemote' | 'isWatched'> & {
    isDead: boolean;
    behindMs: number;
    alarm?: Alarm;
  };

const voltagesOf = ({ circuit, channels }: AnyMetrics) =>
  (circuit?.voltages ?? []).flatMap((name) => getOwn(channels, name) ?? []);

function isBlackout({ metrics, events }: Known): boolean {
  const isOff = events.some(({ type, duration }) => type === 'interruption' && duration === null);
  return isOff || metrics?.state === 'no-signal' || metrics?.flags?.includes('interruption') === true;
}

function lostChannels({ circuit, channels }: AnyMetrics): string[] {
  const names = circuit?.voltages ?? [];
  const levels = names.map((name) => getOwn(channels, name)?.rms ?? 0);
  return names.filter((_, i) => levels[i] < LOST_SHARE * Math.max(...levels));
}

/** The quantity that is furthest over its limit, with every phase on which it is over, since the worst phase changes. */
function worstText(exceeded: readonly LimitCheck[]): string {
  const worst = exceeded.reduce((a, b) => ((b.value ?? 0) / b.limit > (a.value ?? 0) / a.limit ? b : a));
  const channels = new Set(
    exceeded.flatMap(({ quantity, channel }) => (quantity === worst.quantity ? (channel ?? []) : [])),
  );
  return `${quantityName(worst.quantity)}${channels.size ? ` on ${[...channels].join(', ')}` : ''}`;
}

function namesOf(checks: readonly Pick<LimitCheck, 'quantity'>[]): string {
  const names = [...new Set(checks.map(({ quantity }) => quantityName(quantity)))];
  return `${names.slice(0, MAX_ALARM_NAMES).join(', ')}${names.length > MAX_ALARM_NAMES ? ' and more' : ''}`;
}

/** An alarm's own message tells only what raised it, so the newest checks come first. With no supply, nothing is judged. */
function alarmsOf(known: Known): string[] {
  const { isDead, limits, alarm } = known;
  if (isDead || isBlackout(known)) return [];
  if (!limits.length) return alarm?.state === 'raised' ? [`Alarm: began with ${namesOf(alarm.exceeded)}`] : [];
  const raised = limits.filter((table) => table.alarm);
  return raised.length ? [`Alarm: ${namesOf(exceededIn(raised)) || 'not yet cleared'}`] : [];
}

/** The THD that a summary shows is that of the voltages, so a current's does not count. */
function exceededFigures({ metrics, limits }: Known): MeterSummary['exceeded'] {
  const checks = exceededIn(limits).filter(
    ({ channel }) => channel === null || metrics?.circuit?.voltages.includes(channel),
  );
  return (['frequency', 'voltage', 'thd'] as const).filter((name) => checks.some(({ quantity }) => quantity === name));
}

/** Late data is never good, and what is bad in it is still named. */
function withLag([level, state]: [Level, string], behindMs: number): [Level, string] {
  if (!behindMs || level === 'dead') return [level, state];
  const late = `Data is ${roughDuration(behindMs)} behind`;
  return level === 'bad' ? [level, `${late}. ${state}`] : ['doubtful', late];
}

function stateOf(known: Known, alarms: readonly string[]): [Level, string] {
  const { isDead, metrics, limits, events } = known;
  if (isDead) return ['dead', 'No data'];
  if (isBlackout(known)) return ['bad', metrics && !voltagesOf(metrics).length ? 'No signal' : 'No voltage'];
  if (!metrics) return ['doubtful', 'No metrics arrive'];
  const lost = lostChannels(metrics).map((name) => placeOf(name, metrics.circuit).conductor);
  if (lost.length) return ['bad', `Phase ${lost.join(' and ')} lost`];
  const exceeded = exceededIn(limits);
  if (exceeded.length) return ['bad', `Limit exceeded: ${worstText(exceeded)}`];
  const open = events.find(({ duration }) => duration === null);
  if (open) return ['bad', FLAG_TEXTS[open.type] ?? (open.type === 'harmonic' ? 'Harmonic event' : eventName(open))];
  if (alarms.length) return ['bad', 'Alarm'];
  if (metrics.flagged) return ['doubtful', FLAG_TEXTS[metrics.flags?.[0]] ?? 'Flagged'];
  if (metrics.note) return ['doubtful', CHECK_SETUP];
  if (metrics.source && !voltagesOf(metrics).length) return ['good', 'Live, no voltage reading'];
  if (limits.some(({ status }) => status !== 'within')) return ['doubtful', 'Some limits not measured'];
  return ['good', limits.length ? 'Within limits' : 'Live, no limits set'];
}

export function summaryOf(known: Known): MeterSummary {
  const { name, ageMs, behindMs, metrics, limits } = known;
  const alarms = alarmsOf(known);
  const [level, state] = withLag(stateOf(known, alarms), behindMs);
  const voltages = metrics ? voltagesOf(metrics) : [];
  const levels = voltages.map(({ rms }) => rms);
  const isSteady = metrics !== undefined && !isBlackout(known) && !metrics.flags?.includes('unsynchronised');
  const thds =
    isSteady && !metrics.flagged
      ? voltages.flatMap(({ thd, rms }) => (rms < LOST_SHARE * Math.max(...levels) ? [] : (thd ?? [])))
      : [];
  return {
    name,
    label: known.label,
    level,
    state,
    note: metrics?.note,
    isRemote: known.isRemote,
    isWatched: known.isWatched,
    isBlackout: !known.isDead && isBlackout(known),
    lost: metrics && !isBlackout(known) ? lostChannels(metrics) : [],
    ageMs,
    frequency: isSteady ? (metrics.frequency ?? null) : null,
    voltage: voltages.length
      ? { lowest: Math.min(...levels), highest: Math.max(...levels), unit: voltages[0].unit ?? '' }
      : null,
    thd: thds.length ? Math.max(...thds) : null,
    watts: metrics?.power?.total.active ?? null,
    exceeded: exceededFigures(known),
    alarms,
    load: limits
      .flatMap(({ checks }) => checks)
      .reduce(
        (most, { value, limit, status }) => Math.max(most, status === 'flagged' ? 0 : (value ?? 0) / limit || 0),
        0,
      ),
  };
}
