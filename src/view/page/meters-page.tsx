import type { JSX } from 'preact';
import { startOf, type Tally } from '../../history/log';
import { fixed, measured, prefixed, roughDuration } from '../../report/format';
import { HOUR_MS } from '../../time/timestamps';
import { CHECK_SETUP, type MeterSummary } from '../snapshot';
import { Card, DATES, entryName, Judged, meterName, Name, type PageProps, State } from './parts';
import { usePeriod } from './period';
import { linkTo } from './place';
import { urlOf, useAnswers, usePaced } from './server';

function voltageText({ voltage, isBlackout }: MeterSummary): string {
  if (!voltage) return '–';
  const { lowest, highest, unit } = voltage;
  if (isBlackout) return fixed(highest, 1, unit);
  return highest - lowest < 0.005 * highest
    ? measured((lowest + highest) / 2, unit)
    : `${highest < 100 ? measured(lowest) : fixed(lowest, highest < 1000 ? 1 : 0)} to ${measured(highest, unit)}`;
}

/** More than this is shown as "or more". */
const MAX_COUNTED = 1000;

/** Its events and alarms of the last 24 hours. */
function Logged({
  meter,
  tallies,
}: {
  meter: Pick<MeterSummary, 'name' | 'isWatched'>;
  tallies?: readonly Tally[];
}): JSX.Element {
  const tally = tallies?.find(({ stream }) => stream === meter.name);
  if (!tally) return <>{!tallies ? '…' : meter.isWatched ? '0' : <span class="quiet">not watched</span>}</>;
  const { count, last } = tally;
  return (
    <>
      <a class="doubtful" href={linkTo({ hours: '24', from: undefined, to: undefined }, 'log')}>
        {count < MAX_COUNTED ? count : `${MAX_COUNTED} or more`}
      </a>
      <div class="quiet">
        {entryName(last)}, {roughDuration(Math.max(0, Date.now() - startOf(last)))} ago
      </div>
    </>
  );
}

const Row = ({ meter, tallies }: { meter: MeterSummary; tallies?: readonly Tally[] }): JSX.Element => (
  <tr>
    <th>
      <a href={linkTo({ meter: meter.name }, 'live')}>
        <Name>{meterName(meter)}</Name>
      </a>{' '}
      {meter.label && (
        <small>
          <Name>{meter.name}</Name>
        </small>
      )}
      {meter.isRemote && <small>From another Node-RED, with no live waveforms</small>}
    </th>
    <td class="text">
      <State level={meter.level}>{meter.state}</State>
      {meter.note && meter.state !== CHECK_SETUP && (
        <div>
          <State level="doubtful">{CHECK_SETUP}</State>
        </div>
      )}
      {meter.note && <div class="quiet">{meter.note}</div>}
    </td>
    <td data-label="Newest data">{meter.ageMs < 1000 ? 'now' : `${roughDuration(meter.ageMs)} ago`}</td>
    <td data-label="Voltage">
      <Judged isOver={meter.exceeded.includes('voltage')}>{voltageText(meter)}</Judged>
    </td>
    <td data-label="Frequency">
      <Judged isOver={meter.exceeded.includes('frequency')}>{fixed(meter.frequency, 2, 'Hz')}</Judged>
    </td>
    <td data-label="THD, worst phase">
      <Judged isOver={meter.exceeded.includes('thd')}>{fixed(meter.thd, 1, '%')}</Judged>
    </td>
    <td data-label="Total power">
      {meter.watts === null ? '–' : prefixed(meter.watts, 'W', meter.isBlackout ? 100 : meter.watts)}
    </td>
    <td data-label="Events and alarms, 24 h">
      <Logged {...{ meter, tallies }} />
    </td>
    <td class="text bad">{meter.alarms.join(' ')}</td>
  </tr>
);

export function MetersPage({ snapshot, allStored }: PageProps): JSX.Element {
  const { from, to } = usePeriod({}, 24);
  const tallies = useAnswers<Tally[]>(
    [urlOf('history', { kind: 'tallies', from, to: to + HOUR_MS, limit: MAX_COUNTED })],
    usePaced(snapshot?.logged),
    'tallies',
  ).answers?.[0];
  if (!snapshot) return <></>;
  const { meters } = snapshot;
  const silent = allStored.filter(({ name }) => !meters.some((meter) => meter.name === name));
  return (
    <>
      <Card
        title="Meters, worst first"
        hint="THD is the total harmonic distortion of the voltage: all its harmonics together, in % of the fundamental."
      >
        {meters.length ? (
          <table class="stacked">
            <thead>
              <tr>
                <th>Meter</th>
                <th class="text">State</th>
                <th>Newest data</th>
                <th>Voltage</th>
                <th>Frequency</th>
                <th>
                  THD <small>worst phase</small>
                </th>
                <th>
                  Power <small>total</small>
                </th>
                <th>
                  Events and alarms <small>24 hours</small>
                </th>
                <th class="text">Alarms now</th>
              </tr>
            </thead>
            <tbody>
              {meters.map((meter) => (
                <Row key={meter.name} {...{ meter, tallies }} />
              ))}
            </tbody>
          </table>
        ) : (
          <p>No data has come yet. Wire the FLL, limits, events and flicker nodes into the view node.</p>
        )}
      </Card>
      {silent.length > 0 && (
        <Card title="In the history, but not sending">
          <ul>
            {silent.map(({ name, label, to }) => (
              <li key={name}>
                <a href={linkTo({ meter: name }, 'history')}>
                  <Name>{meterName({ name, label })}</Name>
                </a>{' '}
                <State level="dead">No live data</State>{' '}
                {to !== null && <small>recorded until {DATES.minute(to)}</small>}
                {tallies?.some(({ stream }) => stream === name) && (
                  <div>
                    Events and alarms in 24 hours: <Logged meter={{ name, isWatched: true }} tallies={tallies} />
                  </div>
                )}
              </li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}
