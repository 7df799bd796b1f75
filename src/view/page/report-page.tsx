import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Report } from '../../history/survey/verdict';
import { SLOT_MS } from '../../time/slot-clock';
import { Card, DATES, NeedsHistory, type PageProps, Paper, Progress, Select } from './parts';
import { PeriodPicker, usePeriod } from './period';
import { afterTyping, choose } from './place';
import { urlOf, useAnswers } from './server';

const NOMINAL = { nominal: 'Nominal voltage, in the meter’s unit' };
const CREDITS = { site: 'Site', author: 'Author' };
const STANDARDS: Record<string, { title: string; fields: Record<string, string> }> = {
  en50160: { title: 'EN 50160:2010', fields: NOMINAL },
  'en50160:2022': { title: 'EN 50160:2022 (unconfirmed)', fields: NOMINAL },
  ieee519: {
    title: 'IEEE 519',
    fields: {
      busVoltage: 'Bus voltage, kV',
      demandCurrent: 'Demand current, A',
      shortCircuitRatio: 'Short-circuit ratio',
    },
  },
};

export function ReportPage({ meter, choices, hasHistory }: PageProps): JSX.Element {
  const period = usePeriod(choices, 168);
  // A report holds still while it is read, and ends with the last whole ten minutes.
  const { from, to } = useMemo(() => {
    const shiftMs = period.hours ? period.to - SLOT_MS * Math.floor(Date.now() / SLOT_MS) : 0;
    return { from: period.from - shiftMs, to: period.to - shiftMs };
  }, [period.key]);
  const standard = Object.keys(STANDARDS).find((id) => id === choices.standard) ?? 'en50160';
  const fields = Object.entries({ ...STANDARDS[standard].fields, ...CREDITS });
  const query = {
    kind: 'report',
    stream: meter,
    from,
    to,
    standard,
    timeZone: DATES.zone,
    ...Object.fromEntries(fields.map(([name]) => [name, choices[name]])),
  };
  const asked = useAnswers<Report>(hasHistory && meter !== undefined ? [urlOf('history', query)] : []);
  const report = asked.answers?.at(0);
  if (!hasHistory) return <NeedsHistory what="Reports need" />;
  return (
    <Card>
      <PeriodPicker period={{ ...period, from, to }} />
      <div class="row">
        <Select
          label="Check against"
          name="standard"
          value={standard}
          options={Object.entries(STANDARDS).map(([id, { title }]) => [id, title])}
        />
        {fields.map(([name, label]) => (
          <label key={name}>
            {label}
            <input
              inputMode={name in CREDITS ? 'text' : 'decimal'}
              defaultValue={choices[name]}
              onInput={({ currentTarget }) => afterTyping(() => choose({ [name]: currentTarget.value || undefined }))}
              onChange={({ currentTarget }) =>
                afterTyping(() => choose({ [name]: currentTarget.value || undefined }), true)
              }
            />
          </label>
        ))}
      </div>
      <Progress asked={asked} />
      {report?.measured === 0 && period.hours && (
        <p>
          The period ends with the last whole ten minutes, so a new meter’s first values take up to ten minutes to
          appear.
        </p>
      )}
      {report && (
        <Paper html={report.html}>
          <a class="button" href={urlOf('history', { ...query, save: 'html' })} download>
            Save
          </a>
          {report.voltageOutside.length > 0 && (
            <a class="button" href={urlOf('history', { ...query, save: 'csv' })} download>
              Voltages outside the limits, as CSV
            </a>
          )}
        </Paper>
      )}
    </Card>
  );
}
