/** Points for a Dashboard line chart over time. */
import { getOwn } from '../../core/records';
import type { Flicker } from '../../quality/flicker/flicker';
import { checkMetrics } from '../../quality/metrics/metrics';
import { FLICKER_QUANTITIES, quantityNames } from '../../quality/quantities/table';
import { CHART_INTERVAL_MS, type Result, type Sink, type SinkMessage, nameOf, rounded } from './sink';
import { channelValues, standsAlone, streamValues, trustedFlickerValues } from './values';

interface Point {
  readonly time: number;
  readonly value: number;
}

const endOf = ({ time, duration }: Result | Flicker): number => Math.round(time + duration);

/** A result's points for one channel. A long window with a dip or swell also gives the extremes of its RMS. */
function pointsOf(result: Result, channel: string, quantity: string): Point[] {
  const values =
    getOwn(streamValues(result), quantity) === undefined
      ? channelValues(result.channels[channel], { highestOrder: Infinity, bands: true })
      : streamValues(result);
  const value = getOwn(values, quantity);
  if (typeof value !== 'number' || !standsAlone(result, quantity)) return [];
  const extremes = result.flagged && quantity === 'rms' ? [result.minimum, result.maximum] : [];
  const time = Math.round(result.time + result.duration / 2);
  return [
    ...extremes.flatMap((extreme) =>
      getOwn(extreme?.channels, channel) ? { time, value: rounded(extreme?.channels[channel].rms ?? 0) } : [],
    ),
    { time: endOf(result), value },
  ];
}

function flickerPoints(flicker: Flicker, channel: string, quantity: string): SinkMessage[] {
  const value = getOwn(trustedFlickerValues(flicker, flicker.channels[channel]), quantity);
  return typeof value === 'number' ? [{ topic: channel, payload: { time: endOf(flicker), value } }] : [];
}

function lowestAndHighest(points: readonly Point[]): Point[] {
  const sorted = points.toSorted((a, b) => a.value - b.value);
  return [...new Set([...sorted.slice(0, 1), ...sorted.slice(-1)])].sort((a, b) => a.time - b.time);
}

/** The pace skips results. Of the flagged ones it keeps the lowest and the highest point, so that it hides no dip. */
export const TREND: Sink = {
  label: 'Dashboard: trend',
  settings: ['stream', 'channel', 'quantity'],
  minIntervalMs: CHART_INTERVAL_MS,
  open(stream, { quantity }) {
    let newest: Result | undefined;
    let flicker: Flicker | undefined;
    let isSent = false;
    const skipped = new Map<string, Point[]>();
    return {
      take(payload) {
        checkMetrics(payload);
        for (const name of skipped.keys()) if (!Object.hasOwn(payload.channels, name)) skipped.delete(name);
        for (const name of newest?.flagged && !isSent ? Object.keys(newest.channels) : [])
          skipped.set(
            name,
            lowestAndHighest([...(skipped.get(name) ?? []), ...pointsOf(newest as Result, name, quantity)]),
          );
        [newest, isSent] = [payload, false];
      },
      takeFlicker: (payload) => (flicker = payload),
      shape({ pick, offlineMs }) {
        const [result, unsent] = [newest, flicker];
        flicker = undefined;
        if (quantityNames(FLICKER_QUANTITIES).includes(quantity))
          return unsent ? flickerPoints(unsent, pick(Object.keys(unsent.channels)), quantity) : [];
        if (!result || (unsent && isSent)) return [];
        const channel = pick(Object.keys(result.channels));
        const recent = (skipped.get(channel) ?? []).filter(({ time }) => endOf(result) - time < offlineMs);
        skipped.clear();
        isSent = true;
        const topic = getOwn(streamValues(result), quantity) === undefined ? channel : nameOf(stream);
        return [...recent, ...pointsOf(result, channel, quantity)].map((payload) => ({ topic, payload }));
      },
    };
  },
};
