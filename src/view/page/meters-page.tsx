import type { JSX } from 'preact';
import { fixed, measured, prefixed, roughDuration } from '../../report/format';
import { CHECK_SETUP, type MeterSummary } from '../snapshot';
import { Card, DATES, Judged, type PageProps, State, meterName } from './parts';
import { linkTo } from './place';

function voltageText({ voltage, isBlackout }: MeterSummary): string {
  if (!voltage) return '–';
  const { lowest, highest, unit } = voltage;
  if (isBlackout) return fixed(highest, 1, unit);
  return highest - lowest < 0.005 * highest
    ? measured((lowest + highest) / 2, unit)
    : `${highest < 100 ? measured(lowest) : fixed(lowest, highest < 1000 ? 1 : 0)} to ${measured(highest, unit)}`;
}

const Row = ({ meter }: { meter: MeterSummary }): JSX.Element => (
  <tr>
    <th>
      <a href={linkTo({ meter: meter.name }, 'live')}>{meterName(meter)}</a>{' '}
      {meter.label && <small>{meter.name}</small>}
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
    <td class="text bad">{meter.alarms.join(' ')}</td>
  </tr>
);

export function MetersPage({ snapshot, allStored }: PageProps): JSX.Element {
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
                <th class="text">Alarms</th>
              </tr>
            </thead>
            <tbody>
              {meters.map((meter) => (
                <Row key={meter.name} meter={meter} />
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
                <a href={linkTo({ meter: name }, 'history')}>{meterName({ name, label })}</a>{' '}
                <State level="dead">No live data</State>{' '}
                {to !== null && <small>recorded until {DATES.minute(to)}</small>}
              </li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}
