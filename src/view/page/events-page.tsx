import type { JSX } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import type { StoredEvent } from '../../history/store/occasional';
import type { VoltageEvent } from '../../quality/event';
import { distinctEvents, isSameEvent } from '../../quality/notices';
import { lineChart } from '../../report/charts';
import { eventDuration, eventLevel, eventName, faultText, originText } from '../../report/format';
import { isOutsideItic, iticChart } from '../../report/itic';
import type { Table } from '../../report/table';
import type { TitledPlot } from '../../report/wave-plots';
import { HOUR_MS } from '../../time/timestamps';
import { Chart } from './chart';
import {
  Card,
  DATES,
  eventId,
  NeedsHistory,
  type PageProps,
  Progress,
  SAMPLE_FILES,
  State,
  TextTable,
  WATCHING_NEEDS,
} from './parts';
import { PeriodPicker, usePeriod } from './period';
import { choose, linkTo } from './place';
import { urlOf, useAnswers } from './server';

const MAX_LISTED = 300;
const ORIGIN_HINT =
  'With a cause behind the meter, the current rises far more than the voltage falls. This is no proof.';

const levelText = (event: VoltageEvent): string =>
  `${eventLevel(event)}${event.duration === null ? ' at first' : faultText(event)}`;

/** It asks again when `version` changes, since an event that was going on may have ended. */
function EventDetail({ meter, id, version }: { meter: string; id: string; version: unknown }): JSX.Element {
  const [time, type, order] = id.split('_');
  const query = { kind: 'event', stream: meter, time, type, order: order || undefined };
  const asked = useAnswers<StoredEvent & { plots: TitledPlot[]; tables: Table[] }>(
    [urlOf('history', { ...query, plots: 'true' })],
    version,
  );
  const event = asked.answers?.[0];
  // The RMS of the voltage and of the current show the origin, so they come first.
  const plots = useMemo(
    () =>
      (event?.plots ?? [])
        .map((plot) => ({ title: plot.title, option: lineChart(plot) }))
        .sort((a, b) => Number(b.title.includes(': RMS')) - Number(a.title.includes(': RMS'))),
    [event],
  );
  const top = useRef<HTMLDivElement>(null);
  useEffect(() => top.current?.focus(), [id, event === undefined]);
  const download = (save: string, label: string): JSX.Element => (
    <a class="button" href={urlOf('history', { ...query, save })} download>
      {label}
    </a>
  );
  const hint =
    'In the plots of harmonics, dots are settled values. Where only a faint line runs, the signal was still changing, and part of the value is that change.';
  return (
    <Card
      title={event && `${eventName(event)} at ${DATES.millisecond(event.time)}`}
      hint={event?.hasWaveform ? hint : undefined}
    >
      <div ref={top} tabIndex={-1} class="row" style={{ outline: 0, scrollMarginTop: '60px' }}>
        {event?.hasWaveform && SAMPLE_FILES.map(([save, label]) => download(save, label))}
        <a class="button" href={linkTo({ event: undefined })}>
          Back to the list
        </a>
      </div>
      <Progress asked={asked} />
      {event && (
        <p>
          {levelText(event)}, {eventDuration(event)}, on {event.channels.join(', ')}.{' '}
          {!event.hasWaveform &&
            (event.duration === null
              ? 'Its waveform comes when it ends.'
              : 'It has no waveform. Turn on "Keep waveform" in the events node.')}
        </p>
      )}
      {event?.origin !== undefined && (
        <p>
          <b>{originText(event)}.</b> <span class="quiet">{ORIGIN_HINT}</span>
        </p>
      )}
      {plots.map(({ title, option }, i) => (
        <div key={`${id} ${i}`}>
          <h3>{title}</h3>
          <Chart label={title} option={option} height={230} />
        </div>
      ))}
      {event?.tables.map((table, i) => (
        <TextTable key={i} {...table} />
      ))}
    </Card>
  );
}

function EventList({
  events,
  isOpen,
  linked,
}: {
  events: readonly VoltageEvent[];
  isOpen: (event: VoltageEvent) => boolean;
  linked: boolean;
}): JSX.Element {
  if (!events.length) return <></>;
  return (
    <table class="stacked">
      <thead>
        <tr>
          <th>Time ({DATES.zone})</th>
          <th>Kind</th>
          <th>Duration</th>
          <th>Level</th>
          <th class="text">Channels</th>
          <th class="text">Origin</th>
        </tr>
      </thead>
      <tbody>
        {events.toReversed().map((event) => (
          <tr key={eventId(event)}>
            <th>
              {linked ? (
                <a href={linkTo({ event: eventId(event) })}>{DATES.millisecond(event.time)}</a>
              ) : (
                DATES.millisecond(event.time)
              )}
            </th>
            <td>{isOutsideItic(event) ? <State level="bad">{eventName(event)}</State> : eventName(event)}</td>
            <td>
              {event.duration !== null ? (
                eventDuration(event)
              ) : isOpen(event) ? (
                <State level="bad">going on</State>
              ) : (
                'no end recorded'
              )}
            </td>
            <td>{levelText(event)}</td>
            <td class="text">{event.channels.join(', ')}</td>
            <td class="text">{originText({ ...event, current: undefined })}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function EventsPage({ meter, detail, choices, hasHistory }: PageProps): JSX.Element {
  const period = usePeriod(choices, 168);
  const { from, to, key, hours } = period;
  const recent = detail?.events ?? [];
  const query = { kind: 'events', stream: meter, from, to: hours ? to + HOUR_MS : to };
  const newest = recent.at(-1);
  const version = newest && `${eventId(newest)} ${newest.duration}`;
  const asked = useAnswers<StoredEvent[]>(
    hasHistory && meter !== undefined ? [urlOf('history', { ...query, limit: MAX_LISTED })] : [],
    version,
    key,
  );
  const stored = asked.answers?.at(0);
  const open = recent.filter(({ duration }) => duration === null);
  const isOpen = (event: VoltageEvent): boolean =>
    detail?.summary.level !== 'dead' && open.some((other) => isSameEvent(other, event));
  const events = hasHistory ? distinctEvents([...(stored ?? []), ...open]) : recent;
  const isUnwatched = detail !== undefined && detail.summary.level !== 'dead' && !detail.summary.isWatched;
  const curve = useMemo(
    () => ({ ...iticChart(events), tooltip: { show: false } }),
    [events.map(eventId).join(), events.at(-1)?.duration],
  );
  if (hasHistory && meter !== undefined && choices.event)
    return <EventDetail meter={meter} id={choices.event} version={version} />;
  return (
    <>
      {hasHistory ? (
        <Card>
          <PeriodPicker period={period} />
        </Card>
      ) : (
        <NeedsHistory what="Older events and their waveforms need" />
      )}
      <Card
        title="Events, newest first"
        hint={`A dip is a short fall of the voltage, and a swell a short rise. A ▲ marks one outside the ITIC curve.${events.length >= MAX_LISTED ? ` These are the newest ${MAX_LISTED}.` : ''}`}
      >
        {isUnwatched && (
          <p>
            <State level="doubtful">Nothing is watching this meter for events.</State> {WATCHING_NEEDS}
          </p>
        )}
        {!isUnwatched && !events.length && (stored || !hasHistory) && (
          <p>{hasHistory ? 'No event was recorded in this period.' : 'No event has come so far.'}</p>
        )}
        {hasHistory && !stored ? <Progress asked={asked} /> : <EventList {...{ events, isOpen }} linked={hasHistory} />}
        {Boolean(stored?.length) && (
          <p>
            <a href={urlOf('history', { ...query, limit: 100_000, save: 'csv' })} download>
              This list as CSV
            </a>
          </p>
        )}
      </Card>
      <Card
        title="ITIC curve"
        hint="Computers and similar equipment are expected to ride through what lies between the two lines."
      >
        <Chart
          label="The events on the ITIC curve"
          option={curve}
          height={320}
          onPick={([, , index]) => hasHistory && choose({ event: eventId(events[index]) })}
        />
      </Card>
    </>
  );
}
