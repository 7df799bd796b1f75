import type { JSX } from 'preact';
import { listOf, sentencesOf } from '../../core/text';
import { isAlarm, type LogEntry, type LogRow } from '../../history/log';
import { durationText, eventLevel, faultText, originText } from '../../report/format';
import { HOUR_MS } from '../../time/timestamps';
import type { MeterSummary } from '../snapshot';
import {
  Card,
  DATES,
  entryName,
  eventId,
  meterName,
  Name,
  type PageProps,
  Progress,
  State,
  WATCHING_NEEDS,
} from './parts';
import { periodChoices, PeriodPicker, usePeriod } from './period';
import { linkTo } from './place';
import { urlOf, useAnswers, usePaced } from './server';
/** The events and alarms of all meters. */

const MAX_ROWS = 300;
/** Of a dip that a whole site saw, the others are folded away. */
const MAX_ENTRIES = 5;

const rowName = ({ type, entries: [first] }: LogRow): string =>
  type === 'interruption' ? 'Interruption' : entryName(first);

/** What one meter saw. */
function Entry({ entry, name }: { entry: LogEntry; name: string }): JSX.Element {
  const meter = entry.stream;
  if (isAlarm(entry)) {
    const around = { from: entry.since - HOUR_MS, to: entry.time + HOUR_MS };
    return (
      <div>
        <a href={linkTo({ meter, ...periodChoices(around.from, around.to) }, 'history')}>
          <Name>{name}</Name>
        </a>
        : {entry.message}
      </div>
    );
  }
  const event = entry.hasWaveform === undefined ? undefined : eventId(entry);
  return (
    <div>
      <a href={linkTo({ meter, event }, 'events')}>
        <Name>{name}</Name>
      </a>
      : {eventLevel(entry)}
      {faultText(entry)} on {entry.channels.join(', ')}.{' '}
      {entry.origin !== undefined && (
        <span class={entry.origin === 'downstream' ? 'doubtful' : ''}>{originText(entry)}.</span>
      )}
    </div>
  );
}

/** The cause comes first, and then the deepest. */
const rankOf = (entry: LogEntry): number =>
  isAlarm(entry) ? 0 : entry.percent - (entry.origin === 'downstream' ? 1e3 : 0);

function Row({ row, labelOf }: { row: LogRow; labelOf: PageProps['labelOf'] }): JSX.Element {
  const entries = row.entries
    .toSorted((a, b) => rankOf(a) - rankOf(b))
    .map((entry) => <Entry key={`${entry.stream} ${entry.time}`} entry={entry} name={labelOf(entry.stream)} />);
  return (
    <tr>
      <th class="time">{DATES.second(row.time)}</th>
      <td>{rowName(row)}</td>
      <td>{row.duration === null ? 'no end yet' : durationText(row.duration)}</td>
      <td class="text">
        {entries.slice(0, MAX_ENTRIES)}
        {entries.length > MAX_ENTRIES && (
          <details>
            <summary>and {entries.length - MAX_ENTRIES} more</summary>
            {entries.slice(MAX_ENTRIES)}
          </details>
        )}
      </td>
    </tr>
  );
}

function Unwatched({ meters }: { meters: readonly MeterSummary[] }): JSX.Element | null {
  const names = meters.filter(({ isWatched, level }) => !isWatched && level !== 'dead').map(meterName);
  if (!names.length) return null;
  const which = names.length === meters.length ? '' : ` on ${listOf(names)}`;
  return (
    <p>
      <State level="doubtful">Nothing is watching for events{which}.</State> {WATCHING_NEEDS}
    </p>
  );
}

export function LogPage({ choices, snapshot, hasHistory, labelOf }: PageProps): JSX.Element {
  const period = usePeriod(choices, 24);
  const { from, to, hours, key } = period;
  const asked = useAnswers<LogRow[]>(
    [urlOf('history', { kind: 'log', from, to: hours ? to + HOUR_MS : to, limit: MAX_ROWS })],
    usePaced(snapshot?.logged),
    key,
  );
  const rows = asked.answers?.[0];
  const hint = sentencesOf([
    'A dip that several meters saw is one row. Its origin is judged from each meter’s current, and is a likelihood, not a proof.',
    rows?.length === MAX_ROWS && `These are the newest ${MAX_ROWS}. Choose a shorter period for the others.`,
    !hasHistory && 'With no history node, these are only the latest since the last deploy.',
  ]).join(' ');
  return (
    <>
      <Card>
        <PeriodPicker period={period} />
      </Card>
      <Card title="Events and alarms of all meters, newest first" hint={hint}>
        <Unwatched meters={snapshot?.meters ?? []} />
        <Progress asked={asked} />
        {rows?.length === 0 && <p>The log has nothing in this period.</p>}
        {rows && rows.length > 0 && (
          <table class="stacked log">
            <thead>
              <tr>
                <th>Time ({DATES.zone})</th>
                <th>Kind</th>
                <th>Duration</th>
                <th class="text">Meters</th>
              </tr>
            </thead>
            <tbody>
              {rows.toReversed().map((row, i) => (
                <Row key={rows.length - i} {...{ row, labelOf }} />
              ))}
            </tbody>
          </table>
        )}
      </Card>
    </>
  );
}
