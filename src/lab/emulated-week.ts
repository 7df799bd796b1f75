/** A past week of an emulated factory, so that history and reports can be seen at once. */
import { Analyser } from '../analysis/analyser';
import { TAU } from '../dsp/tools/complex';
import { Emulator } from '../emulator/emulator';
import type { GridChange } from '../emulator/scenario';
import { History } from '../history/history';
import { STREAMS_QUERY } from '../history/query';
import type { HistorySettings } from '../history/settings';
import type { VoltageEvent } from '../quality/event';
import { EventDetector } from '../quality/events/detector';
import type { Flicker } from '../quality/flicker/flicker';
import { Aggregator } from '../quality/metrics/aggregator';
import type { Metrics } from '../quality/metrics/metrics';
import { SLOT_MS } from '../time/slot-clock';
import { DAY_MS, HOUR_MS, WEEK_MS } from '../time/timestamps';

/** The stream's name, which tells on every page and report that nothing was measured. */
const EMULATED_WEEK = 'emulated week (not measured)';

const LOAD_LEVELS = 16;
const GRID = { preset: 'drive', phases: '3', sampleRate: 6400, noise: 0.05 } as const;
/** Dips and swells, by the number of hours before the week's end at which they occur. */
const DISTURBANCES: Record<number, NonNullable<GridChange['sag']>> = {
  9: { percent: 55, duration: 180, phases: [2] },
  31: { percent: 82, duration: 90 },
  58: { percent: 115, duration: 260, phases: [1] },
  77: { percent: 0, duration: 900 },
  120: { percent: 74, duration: 60, phases: [1, 3] },
  149: { percent: 35, duration: 140 },
};

/** One second of the grid at a load from 0 to 1, as the metrics node measures it. */
function metricsAt(load: number, seed: number): Metrics {
  const harmonics = Object.entries({ 3: 0.8, 5: 5.2, 7: 3.1, 11: 1.6, 13: 0.9 }).map(([order, percent]) => ({
    order: Number(order),
    percent: percent * (0.3 + 0.7 * load),
  }));
  const frequency = 50 + 0.03 * Math.sin(seed * seed);
  const [analyser, aggregator] = [new Analyser(), new Aggregator({ interval: 1000 })];
  const blocks = new Emulator({
    ...GRID,
    harmonics,
    frequency,
    seed,
    voltage: 236 - 10 * load,
    current: 12 + 88 * load,
    duration: 1400,
    startTime: 600,
  });
  const { energy: _registers, ...metrics } = [...blocks].flatMap((block) => aggregator.push(analyser.push(block)))[1];
  return metrics;
}

function eventAt(timeMs: number, sag: GridChange['sag']): VoltageEvent[] {
  const detector = new EventDetector({ nominal: 230, waveform: true });
  const blocks = new Emulator({
    ...GRID,
    current: 60,
    duration: 1600,
    startTime: timeMs,
    scenario: { steps: [{ at: 400, sag }] },
  });
  return [...blocks].flatMap((block) => detector.push(block).ended);
}

/** Two shifts on working days, with some unrest. */
function loadAt(timeMs: number): number {
  const date = new Date(timeMs);
  const shift = Math.max(0, Math.sin((TAU * (date.getHours() + date.getMinutes() / 60 - 5)) / 34)) ** 0.4;
  return (
    (date.getDay() % 6 ? 0.8 : 0.15) * shift + 0.2 * Math.abs(Math.sin(timeMs / 2.3e6) * Math.sin(timeMs / 0.37e6))
  );
}

/** Every payload from `fromMs` up to `toMs`, which are multiples of ten minutes. */
export function* emulatedPayloads(fromMs: number, toMs: number): Generator<Metrics | Flicker | VoltageEvent> {
  const levels = Array.from({ length: LOAD_LEVELS }, (_, i) => metricsAt(i / (LOAD_LEVELS - 1), i + 1));
  for (let time = fromMs; time < toMs; time += SLOT_MS) {
    const load = loadAt(time);
    const metrics = levels[Math.round(load * (LOAD_LEVELS - 1))];
    const sag = DISTURBANCES[((toMs - time) % WEEK_MS) / HOUR_MS] as GridChange['sag'];
    const events = sag ? eventAt(time + SLOT_MS / 3, sag) : [];
    const flags = events.flatMap(({ type }) =>
      type === 'dip' || type === 'swell' || type === 'interruption' ? type : [],
    );
    const head = { time, duration: SLOT_MS, flagged: flags.length > 0, flags };
    yield { ...metrics, ...head, ...extremesWith(metrics, events) };
    const channels = metrics.circuit.voltages.map(
      (name, i) => [name, { pst: 0.15 + (0.5 + 0.04 * i) * load, plt: null, pinstMax: 0.1 + 2 * load }] as const,
    );
    yield { ...head, pltFlagged: false, lamp: 230, channels: Object.fromEntries(channels) };
    yield* events;
  }
}

function extremesWith(
  { minimum, maximum }: Metrics,
  events: readonly VoltageEvent[],
): Pick<Metrics, 'minimum' | 'maximum'> {
  const extremes = structuredClone({ minimum, maximum });
  for (const { type, percent, channels } of events) {
    const extreme = extremes[type === 'swell' ? 'maximum' : 'minimum'];
    for (const name of channels) if (extreme) extreme.channels[name].rms = 2.3 * percent;
  }
  return extremes;
}

/** Brings the emulated week in a history file up to now. Rejects if the file cannot be used. */
export async function seedEmulatedWeek(settings: HistorySettings): Promise<void> {
  const history = new History(settings, { fault() {}, full() {}, lost() {} });
  try {
    const known = (await history.ask('', STREAMS_QUERY)).find(({ name }) => name === EMULATED_WEEK);
    const toMs = SLOT_MS * Math.floor(Date.now() / SLOT_MS);
    const fromMs = Math.max(toMs - WEEK_MS - DAY_MS / 2, known?.to ?? 0);
    if (fromMs < toMs) for (const payload of emulatedPayloads(fromMs, toMs)) history.store(EMULATED_WEEK, payload);
  } finally {
    await history.close();
  }
}
