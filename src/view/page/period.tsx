/** The time picker. A period is either the last so many hours, or fixed. */
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { FIRST_DATE_MS } from '../../report/format';
import { HOUR_MS, MINUTE_MS } from '../../time/timestamps';
import { DATES } from './parts';
import { afterTyping, type Choices, choose } from './place';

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
  /** Before the names of its choices, on a page with two periods. */
  readonly prefix?: string;
}

const minuteNow = (): number => MINUTE_MS * Math.ceil(Date.now() / MINUTE_MS);

export const isChosen = (choices: Choices, prefix: string): boolean =>
  `${prefix}from` in choices || `${prefix}hours` in choices;

/** One that ends now moves on every minute. */
export function usePeriod(choices: Choices, usualHours: number, prefix = ''): Period {
  const [now, setNow] = useState(minuteNow);
  useEffect(() => {
    const timer = setInterval(() => setNow(minuteNow), 5000);
    return () => clearInterval(timer);
  }, []);
  const [from, to, chosenHours] = ['from', 'to', 'hours'].map((name) => Number(choices[prefix + name]));
  if (from < to && [from, to].every((time) => time >= 0 && time < 1e14))
    return { from, to, key: `${from} ${to}`, prefix };
  const hours = PRESETS.find(([presetHours]) => presetHours === chosenHours)?.[0] ?? usualHours;
  return { from: now - hours * HOUR_MS, to: now, hours, key: String(hours), prefix };
}

export function periodChoices(from: number, to: number, prefix = ''): Choices {
  const marginMs = Math.max(0, MIN_PERIOD_MS - (to - from)) / 2;
  const [start, end] = [from - marginMs, to + marginMs].map((time) => String(MINUTE_MS * Math.round(time / MINUTE_MS)));
  return { [`${prefix}from`]: start, [`${prefix}to`]: end, [`${prefix}hours`]: undefined };
}

export function showPeriod(from: number, to: number, prefix?: string): void {
  if (Number.isFinite(from + to)) choose(periodChoices(from, to, prefix));
}

/** In the viewer's time zone. A week runs from Monday to Monday. */
function calendarPeriods(): [label: string, from: number, to: number][] {
  const today = new Date();
  const midnight = (daysAgo: number): number =>
    new Date(today.getFullYear(), today.getMonth(), today.getDate() - daysAgo).getTime();
  const sinceMonday = (today.getDay() + 6) % 7;
  return [
    ['Yesterday', midnight(1), midnight(0)],
    ['Last calendar week', midnight(sinceMonday + 7), midnight(sinceMonday)],
  ];
}

export function PeriodPicker({ period, zoom }: { period: Period; zoom?: boolean }): JSX.Element {
  const { from, to, hours, prefix = '' } = period;
  const length = to - from;
  const field = (label: string, time: number, change: (time: number) => void): JSX.Element => {
    // A year that is half typed lies long ago.
    const apply = ({ value }: HTMLInputElement, isDone: boolean): void =>
      afterTyping(
        () => Date.parse(value) >= FIRST_DATE_MS && Date.parse(value) !== time && change(Date.parse(value)),
        isDone,
      );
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
          onInput={({ currentTarget }) => apply(currentTarget, false)}
          onBlur={({ currentTarget }) => apply(currentTarget, true)}
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && apply(currentTarget, true)}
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
            onClick={() =>
              choose({
                [`${prefix}hours`]: String(presetHours),
                [`${prefix}from`]: undefined,
                [`${prefix}to`]: undefined,
              })
            }
          >
            {label}
          </button>
        ))}
        {calendarPeriods().map(([label, start, end]) => (
          <button
            key={label}
            aria-pressed={!hours && from === start && to === end}
            onClick={() => showPeriod(start, end, prefix)}
          >
            {label}
          </button>
        ))}
      </div>
      <div class="row">
        {field(`From (${DATES.zone})`, from, (time) => showPeriod(time, time < to ? to : time + length, prefix))}
        {field('To', to, (time) => showPeriod(time > from ? from : time - length, time, prefix))}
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
