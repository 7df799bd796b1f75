/** Small pieces that all pages use. */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { StreamSummary } from '../../history/answers';
import { isAlarm, type LogEntry } from '../../history/log';
import type { VoltageEvent } from '../../quality/event';
import { Dates } from '../../report/dates';
import { eventName, nameParts } from '../../report/format';
import type { Table } from '../../report/table';
import type { Level, MeterDetail, Snapshot } from '../snapshot';
import { type Choices, choose } from './place';
import type { Asked } from './server';

/** In the viewer's own time zone. */
export const DATES = new Dates();
const MARKS: Record<Level, string> = { dead: '✖', bad: '▲', doubtful: '◆', good: '●' };

export interface PageProps {
  readonly choices: Choices;
  readonly snapshot?: Snapshot;
  readonly meter?: string;
  readonly hasHistory: boolean;
  /** Of the chosen meter: what is live, and what the history has. */
  readonly detail?: MeterDetail;
  readonly stored?: StreamSummary;
  /** The question for `stored` and `allStored`, which say nothing until it has its answer. */
  readonly streams: Asked<unknown>;
  readonly allStored: readonly StreamSummary[];
  /** Every meter that is live or stored, and what people call one. */
  readonly names: readonly string[];
  readonly labelOf: (name: string) => string;
}

export const meterName = ({ name, label }: { name: string; label?: string }): string => label ?? (name || '(no topic)');

/** A name that breaks after a slash or the like, and inside a word only if it must. */
export const Name = ({ children }: { children: string }): JSX.Element => (
  <>{nameParts(children).flatMap((part, i) => (i ? [<wbr key={i} />, part] : part))}</>
);

export const WATCHING_NEEDS =
  'That needs an events node wired to the view or the history, and a meter that sends samples.';

/** The downloads of a waveform, by their extension. */
export const SAMPLE_FILES = [
  ['csv', 'Samples as CSV'],
  ['cfg', 'COMTRADE .cfg'],
  ['dat', 'COMTRADE .dat'],
] as const;

/** Its name in the address. */
export const eventId = ({ time, type, order }: VoltageEvent): string => [time, type, order].join('_');

export const entryName = (entry: LogEntry): string => (isAlarm(entry) ? 'Alarm' : eventName(entry));

export const State = ({ level, children }: { level: Level; children: ComponentChildren }): JSX.Element => (
  <span class={level}>
    <span aria-hidden="true">{MARKS[level]}</span> {children}
  </span>
);

/** Red and marked if it is over a limit. */
export const Judged = ({ isOver, children }: { isOver: boolean; children: ComponentChildren }): JSX.Element =>
  isOver ? <State level="bad">{children}</State> : <>{children}</>;

export const Card = ({
  title,
  hint,
  half,
  children,
}: {
  title?: string;
  hint?: ComponentChildren;
  half?: boolean;
  children?: ComponentChildren;
}): JSX.Element => (
  <section class={half ? 'half' : undefined} aria-label={title}>
    {title && <h2>{title}</h2>}
    {children}
    {hint && <p class="quiet">{hint}</p>}
  </section>
);

/** A table that scrolls sideways by itself, also by keyboard. */
export const Scroll = ({ children }: { children: ComponentChildren }): JSX.Element => (
  <div class="scroll" tabIndex={0}>
    {children}
  </div>
);

/** A choice that is kept in the URL under `name`. */
export const Select = ({
  label,
  name,
  value,
  options,
}: {
  label: string;
  name: string;
  value: string;
  options: readonly (readonly [string, string])[];
}): JSX.Element => (
  <label>
    {label}
    <select value={value} onChange={({ currentTarget }) => choose({ [name]: currentTarget.value, event: undefined })}>
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  </label>
);

export const Progress = ({ asked: { answers, error } }: { asked: Asked<unknown> }): JSX.Element | null =>
  error ? (
    <p role="alert">
      <State level="bad">{error}</State> <button onClick={() => location.reload()}>Try again</button>
    </p>
  ) : answers ? null : (
    <p class="quiet">Loading…</p>
  );

export const NeedsHistory = ({ what }: { what: string }): JSX.Element => (
  <Card title={`${what} a history node`}>
    <p>
      Add a history node to your flow, and wire the limits, events and flicker nodes into it. This page then finds it by
      itself.
    </p>
  </Card>
);

/** A report, which can run nothing, with a button to print it. */
export function Paper({ html, children }: { html: string; children?: ComponentChildren }): JSX.Element {
  const frame = useRef<HTMLIFrameElement>(null);
  // The browser's own Print command cuts a frame off, so it gets a copy. A shadow root keeps the two styles apart.
  useEffect(() => {
    const copy = Object.assign(document.createElement('div'), { className: 'printed' });
    const root = copy.attachShadow({ mode: 'open' });
    function show(): void {
      const parts = frame.current?.contentDocument?.querySelectorAll('head > style, body') ?? [];
      root.replaceChildren(...Array.from(parts, (part) => part.cloneNode(true)));
      document.body.append(copy);
    }
    const hide = (): void => copy.remove();
    addEventListener('beforeprint', show);
    addEventListener('afterprint', hide);
    return () => {
      removeEventListener('beforeprint', show);
      removeEventListener('afterprint', hide);
      hide();
    };
  }, []);
  return (
    <>
      <div class="row">
        <button onClick={() => frame.current?.contentWindow?.print()}>Print</button>
        {children}
      </div>
      <iframe ref={frame} title="Report" sandbox="allow-same-origin allow-modals" srcdoc={html} />
    </>
  );
}

/** A table as the reports have it. The first cell of a row names it, and with `layout` stands above it on a phone. */
export const TextTable = ({ title, head = [], rows, remark, layout }: Table & { layout?: 'phases' }): JSX.Element => (
  <>
    {title && <h3>{title}</h3>}
    <Scroll>
      <table class={layout}>
        <thead>
          <tr>
            {head.map((cell, i) => (
              <th key={i}>{cell}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([name, ...cells], row) => (
            <tr key={row}>
              <th>{name}</th>
              {cells.map((cell, i) => (
                <td key={i}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroll>
    {remark && <p class="quiet">{remark}</p>}
  </>
);
