/** The time picker. A period is either the last so many hours, or fixed. */
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { HOUR_MS, MINUTE_MS } from '../../time/timestamps';
import { DATES } from './parts';
import { type Choices, choose } from './place';

const MIN_PERIOD_MS = 5 * MINUTE_MS;
const PRESETS = [
  [1, 'Last hour'],
  [24, 'Last 24 hours'],
  [168, 'Last 7 days'],
  [720, 'Last 30 days'],
] as const;

export interface Period {
  readonly from: number;
  readonly to: number;
  /** Present if it ends now. */
  readonly hours?: number;
  /** It changes with the viewer's choice, and not as time passes. */
  readonly key: string;
}

const minuteNow = (): number => MINUTE_MS * Math.ceil(Date.now() / MINUTE_MS);

/** One that ends now moves on every minute. */
export function usePeriod(choices: Choices, usualHours: number): Period {
  const [now, setNow] = useState(minuteNow);
  useEffect(() => {
    const timer = setInterval(() => setNow(minuteNow), 5000);
    return () => clearInterval(timer);
  }, []);
  const [from, to] = [Number(choices.from), Number(choices.to)];
  if (from < to && [from, to].every((time) => time >= 0 && time < 1e14)) return { from, to, key: `${from} ${to}` };
  const hours = PRESETS.find(([presetHours]) => presetHours === Number(choices.hours))?.[0] ?? usualHours;
  return { from: now - hours * HOUR_MS, to: now, hours, key: String(hours) };
}

export function showPeriod(from: number, to: number): void {
  const marginMs = Math.max(0, MIN_PERIOD_MS - (to - from)) / 2;
  const [start, end] = [from - marginMs, to + marginMs].map((time) => String(MINUTE_MS * Math.round(time / MINUTE_MS)));
  if (Number.isFinite(from + to)) choose({ from: start, to: end, hours: undefined });
}

/** From Monday to Monday, in the viewer's time zone. */
function lastWeek(): [from: number, to: number] {
  const today = new Date();
  const monday = (weeksAgo: number): number =>
    new Date(
      today.getFullYear(),
      today.getMonth(),
      today.getDate() - ((today.getDay() + 6) % 7) - 7 * weeksAgo,
    ).getTime();
  return [monday(1), monday(0)];
}

export function PeriodPicker({ period: { from, to, hours }, zoom }: { period: Period; zoom?: boolean }): JSX.Element {
  const length = to - from;
  const week = lastWeek();
  const field = (label: string, time: number, change: (time: number) => void): JSX.Element => {
    const apply = ({ value }: HTMLInputElement): unknown => Date.parse(value) !== time && change(Date.parse(value));
    // The period moves on every minute, which must not wipe what the viewer is typing.
    const show = (input: HTMLInputElement | null): void => {
      if (input && input !== document.activeElement) input.value = DATES.minute(time).replace(' ', 'T');
    };
    return (
      <label>
        {label}
        <input
          type="datetime-local"
          ref={show}
          onBlur={({ currentTarget }) => apply(currentTarget)}
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && apply(currentTarget)}
        />
      </label>
    );
  };
  return (
    <>
      <div class="row">
        {PRESETS.map(([presetHours, label]) => (
          <button
            key={presetHours}
            aria-pressed={presetHours === hours}
            onClick={() => choose({ hours: String(presetHours), from: undefined, to: undefined })}
          >
            {label}
          </button>
        ))}
        <button aria-pressed={!hours && from === week[0] && to === week[1]} onClick={() => showPeriod(...week)}>
          Last calendar week
        </button>
      </div>
      <div class="row">
        {field(`From (${DATES.zone})`, from, (time) => showPeriod(time, time < to ? to : time + length))}
        {field('To', to, (time) => showPeriod(time > from ? from : time - length, time))}
        {zoom && (
          <>
            <button onClick={() => showPeriod(from - length / 2, to - length / 2)}>Earlier</button>
            <button onClick={() => showPeriod(from + length / 2, to + length / 2)}>Later</button>
            <button onClick={() => showPeriod(from + length / 4, to - length / 4)}>Zoom in</button>
            <button onClick={() => showPeriod(from - length / 2, to + length / 2)}>Zoom out</button>
          </>
        )}
      </div>
    </>
  );
}
