import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { capitalised } from '../../core/text';
import { significant } from '../../dsp/tools/numbers';
import type { Usage } from '../../history/usage';
import { barChart } from '../../report/charts';
import { measured, roughDuration, shareText } from '../../report/format';
import { HOUR_MS } from '../../time/timestamps';
import { Chart } from './chart';
import { Card, DATES, NeedsHistory, type PageProps, Progress, State, TextTable } from './parts';
import { type Period, PeriodPicker, usePeriod } from './period';
import { type Asked, urlOf, useAnswers } from './server';
/** One meter's energy, day by day. */

/** From this share on, a period counts as measured. */
const WHOLE_PERCENT = 99;

/** A day on which the clocks change has 23 or 25 hours. */
const isWhole = ({ date, measuredTime }: Usage['days'][number]): boolean =>
  (100 * measuredTime) / (Date.parse(`${date}T24:00`) - Date.parse(`${date}T00:00`)) >= WHOLE_PERCENT;

const kilo = (value: number, unit: string): string => measured(value / 1000, `k${unit}`);

export const useUsage = (meter: string | undefined, { from, to, key }: Period): Asked<Usage> =>
  useAnswers<Usage>(
    meter === undefined ? [] : [urlOf('history', { kind: 'energy', stream: meter, from, to, timeZone: DATES.zone })],
    undefined,
    `${meter} ${key}`,
  );

export const Coverage = ({ usage: { measured: percent, measuredTime } }: { usage: Usage }): JSX.Element => (
  <p>
    <State level={percent >= WHOLE_PERCENT ? 'good' : 'doubtful'}>
      {shareText(percent)} of this period was measured ({roughDuration(measuredTime)}).
    </State>{' '}
    {percent < WHOLE_PERCENT && 'The energy of the rest is not included.'}
  </p>
);

function Days({ usage }: { usage: Usage }): JSX.Element {
  const { from, to, days, exported } = usage;
  const option = useMemo(() => {
    const hours = Array.from({ length: Math.ceil((to - from) / HOUR_MS) }, (_, i) => from + i * HOUR_MS);
    const dates = [...new Set([...hours, to - 1].map((timeMs) => DATES.day(timeMs)))];
    const barsOf = (name: 'imported' | 'exported') => ({
      name: capitalised(name),
      values: dates
        .map((date) => days.find((day) => day.date === date)?.[name] ?? null)
        .map((wh) => wh && significant(wh / 1000, 5)),
    });
    return barChart({
      labels: dates,
      bars: [barsOf('imported'), ...(exported ? [barsOf('exported')] : [])],
      yName: 'kWh',
    });
  }, [usage]);
  const rows = days
    .toReversed()
    .map((day) => [
      day.date,
      kilo(day.imported, 'Wh'),
      kilo(day.exported, 'Wh'),
      `${isWhole(day) ? '' : 'only '}${roughDuration(day.measuredTime)}`,
    ]);
  return (
    <Card title="Each day" hint={`Days are those of ${DATES.zone}. A day that the period cuts has only its part.`}>
      <Chart label="Energy of each day" option={option} />
      <TextTable head={['Day', 'Imported', 'Exported', 'Measured']} rows={rows} />
    </Card>
  );
}

function Totals({ usage }: { usage: Usage }): JSX.Element {
  const { imported, exported, demand } = usage;
  const figures = [
    ['Imported', kilo(imported, 'Wh')],
    ['Exported', kilo(exported, 'Wh')],
    ...(demand
      ? [
          [
            `Highest 15-minute demand, from ${DATES.minute(demand.time)}`,
            `${demand.estimated ? 'about ' : ''}${kilo(demand.active, 'W')}`,
          ],
        ]
      : []),
  ];
  return (
    <Card title="In this period" hint="The demand is the mean power imported in a quarter of an hour by the clock.">
      <div class="row headline">
        {figures.map(([label, value]) => (
          <span key={label} class="figure">
            <small>{label}</small> {value}
          </span>
        ))}
      </div>
      <Coverage usage={usage} />
    </Card>
  );
}

export function EnergyPage({ meter, choices, hasHistory }: PageProps): JSX.Element {
  const period = usePeriod(choices, 168);
  const asked = useUsage(hasHistory ? meter : undefined, period);
  const usage = asked.answers?.at(0);
  if (!hasHistory) return <NeedsHistory what="Energy by day needs" />;
  return (
    <>
      <Card>
        <PeriodPicker period={period} />
        <Progress asked={asked} />
        {usage?.days.length === 0 && (
          <p>No energy was recorded in this period. That needs a meter with currents, or one that sends its power.</p>
        )}
      </Card>
      {usage && usage.days.length > 0 && (
        <>
          <Totals usage={usage} />
          <Days usage={usage} />
        </>
      )}
    </>
  );
}
