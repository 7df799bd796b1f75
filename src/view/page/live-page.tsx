import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Circuit } from '../../circuit/circuit';
import { channelText } from '../../circuit/conductors';
import { capitalised } from '../../core/text';
import type { LimitCheck } from '../../quality/limits/checks';
import { quantityName } from '../../quality/standards/names';
import { fixed, measured, roughDuration } from '../../report/format';
import { exceededIn, type MeterDetail } from '../snapshot';
import { CaptureNow } from './capture-now';
import { CycleTrace } from './harmonics';
import { Directions, Spectrum, Waveforms } from './live-charts';
import { Card, DATES, type PageProps, State } from './parts';
import { Levels, PowerAndEnergy } from './phase-table';
import { Phasors } from './phasors';
import { linkTo } from './place';

const MAX_LISTED = 10;
const VERDICTS = {
  within: ['good', 'within'],
  exceeded: ['bad', 'exceeded'],
  incomplete: ['doubtful', 'not all measured'],
  flagged: ['doubtful', 'not judged during a disturbance'],
} as const;

function checkText(
  { quantity, channel, value, limit, unit, measured: actual, nominal }: LimitCheck,
  circuit?: Circuit,
): string {
  const off = nominal === undefined ? '' : ` ${(actual ?? 0) < nominal ? 'below' : 'above'} nominal`;
  return `${capitalised(quantityName(quantity))}${channel === null ? '' : ` on ${channelText(channel, circuit)}`}: ${fixed(value, 2, unit)}${off}, and the limit is ${Number(measured(limit))} ${unit}`;
}

function Limits({ detail: { limits, summary, metrics } }: { detail: MeterDetail }): JSX.Element {
  return (
    <Card
      title="Limits"
      half
      hint="These are single windows. The standards judge a week of 10-minute values, which the report does."
    >
      {!limits.length && <p>No limits are checked. Put a limits node between the metrics and the view.</p>}
      {limits.map(({ table, status, covers = [], checks }) => {
        const exceeded = checks.filter((check) => check.status === 'exceeded');
        const missing = [
          ...new Set(
            checks.filter((check) => check.status === 'not-measured').map(({ quantity }) => quantityName(quantity)),
          ),
        ];
        return (
          <div key={table}>
            <State level={VERDICTS[status][0]}>
              {table}: {VERDICTS[status][1]}
            </State>
            <p class="quiet">
              {covers.length > 0 && `Covers ${covers.map(quantityName).join(', ')}. `}
              {missing.length > 0 &&
                `Not measured: ${missing.slice(0, MAX_LISTED).join(', ')}${missing.length > MAX_LISTED ? ' and more' : ''}.`}
            </p>
            <ul class="bad">
              {exceeded.slice(0, MAX_LISTED).map((check) => (
                <li key={`${check.channel} ${check.quantity}`}>{checkText(check, metrics?.circuit)}</li>
              ))}
              {exceeded.length > MAX_LISTED && <li>and {exceeded.length - MAX_LISTED} more</li>}
            </ul>
          </div>
        );
      })}
      {summary.alarms.map((alarm) => (
        <p key={alarm}>
          <State level="bad">{alarm}</State>
        </p>
      ))}
    </Card>
  );
}

export function LivePage({ detail: live, snapshot, meter, stored, choices }: PageProps): JSX.Element {
  const [held, setHeld] = useState<{ detail: MeterDetail; time: number }>();
  const detail = held?.detail ?? live;
  if (!detail) {
    if (!snapshot || snapshot.meters.some(({ name }) => name === meter)) return <></>;
    return (
      <Card>
        <State level="dead">No live data has come{meter === undefined ? '' : ' from this meter'}.</State>{' '}
        {stored && <a href={linkTo({}, 'history')}>See its history.</a>}
      </Card>
    );
  }
  const { summary, metrics, limits } = detail;
  const exceeded = exceededIn(limits);
  return (
    <>
      <section class={`banner ${held ? 'doubtful' : summary.level}`}>
        <div class="row headline">
          <State level={summary.level}>
            {summary.state}
            {summary.level === 'dead' && ` for ${roughDuration(summary.ageMs)}`}
          </State>
          {held && <span>Held at {DATES.second(held.time)}. This is not live.</span>}
          {metrics?.source && <span>Readings, the newest {roughDuration(summary.ageMs)} old</span>}
          {(!metrics?.source || summary.frequency) && (
            <span class="figure" style={{ color: 'var(--text)' }}>
              <small>Frequency</small> {fixed(summary.frequency, metrics?.source ? 2 : 3, 'Hz')}
            </span>
          )}
          <button
            aria-pressed={held !== undefined}
            onClick={() => setHeld(held ? undefined : { detail, time: Date.now() })}
          >
            Hold
          </button>
        </div>
        {metrics?.note && (
          <p>
            <State level="doubtful">{metrics.note}</State>
          </p>
        )}
        {!metrics && summary.level !== 'dead' && <p>Wire a metrics or limits node into the view.</p>}
        {summary.isRemote && !metrics?.source && (
          <p class="quiet">
            Another Node-RED measures this meter, and keeps its samples. So there are no waveforms, no harmonics cycle
            by cycle and no Capture now here.
          </p>
        )}
        {live?.scope && <CaptureNow meter={summary.name} />}
      </section>
      {metrics && Object.keys(metrics.channels).length > 0 && <Levels {...{ metrics, detail, exceeded }} />}
      {/* In a blackout, the plots would show only noise. */}
      {metrics && !summary.isBlackout && (
        <>
          {!metrics.source && !summary.isRemote && <Waveforms {...{ metrics, detail, choices }} />}
          {detail.spectrum && <CycleTrace {...{ metrics, detail, choices }} />}
          {Object.values(metrics.channels).some(({ harmonics }) => harmonics.length) && (
            <Spectrum {...{ metrics, detail, choices }} />
          )}
        </>
      )}
      {metrics && <PowerAndEnergy metrics={metrics} summary={summary} />}
      {metrics && !summary.isBlackout && (
        <>
          {!metrics.source && <Phasors metrics={metrics} lost={summary.lost} />}
          <Limits detail={detail} />
          {!metrics.source && <Directions metrics={metrics} />}
        </>
      )}
    </>
  );
}
