import { type ChannelKind, parseUnit, scaleOf } from '../../circuit/units';
import { pickSettings } from '../../core/settings';
import { sentencesOf } from '../../core/text';
import type { Criterion, Rule } from './judge';
import { likelyNominalVolts, nearestStandardKilovolts } from './nominal';
import type { Period } from './period';
import { type Grid, isMediumVoltage, rulesOf } from './rules';
import { TABLE_FIELDS, type TableSettings } from './settings';
import { type LimitTable, WITH_OWN_LIMITS, tableFor } from './tables';

/** Judges one week against a whole standard, and says what it had to assume. */

const MAX_CURRENT_TABLE_KV = 69;

export interface SurveyOptions extends Pick<
  TableSettings,
  'nominal' | 'limits' | 'demandCurrent' | 'shortCircuitRatio' | 'edition'
> {
  readonly standard: 'en50160' | 'en50160:2022' | 'ieee519';
  readonly island: boolean;
  readonly busVoltage: number | undefined;
  /** Whether the limits that came with the data apply. */
  readonly ownLimits: boolean;
}

export interface Survey {
  readonly title: string;
  readonly criteria: Criterion[];
  /** What was assumed, or could not be judged. */
  readonly notes: string[];
  readonly tables: Partial<Record<ChannelKind, LimitTable>>;
  readonly nominalVolts?: number;
}

const tableWith = (settings: Partial<TableSettings>): LimitTable => tableFor(pickSettings(TABLE_FIELDS, settings));

function criteriaOf(period: Period, table: LimitTable, grid: Grid): Criterion[] {
  const phases = period.phases(table.quantity ?? 'voltage').map(({ name }) => name);
  const channelsFor = ({ quantity }: Rule): (string | null)[] =>
    quantity === 'frequency' ? [null] : quantity !== 'unbalance' ? phases : phases.length > 1 ? [null] : [];
  return rulesOf(table, grid).flatMap((rule) =>
    channelsFor(rule).map((channel) => period.judge(rule, channel, table, grid.nominalVolts)),
  );
}

function surveyEn50160(period: Period, { standard, nominal, limits, island }: SurveyOptions): Survey {
  const table = tableWith({ table: standard === 'en50160' ? 'en50160' : 'en50160-2022', limits });
  const phases = period.phases('voltage');
  const unit = phases.at(0)?.unit;
  const volts = parseUnit(unit) ? Math.max(...phases.map(({ name }) => period.median(name, 'rms'))) : NaN;
  const nominalVolts =
    nominal === undefined ? likelyNominalVolts(volts, period.median(null, 'frequency')) : nominal * scaleOf(unit);
  const criteria = criteriaOf(period, table, { nominalVolts, isIsland: island });
  const isOpen = (wanted: string): boolean =>
    criteria.some(({ quantity, status }) => quantity === wanted && status === 'incomplete');
  const notes = sentencesOf([
    nominalVolts === undefined &&
      period.judged.length > 0 &&
      'The voltage’s level is not judged, because its nominal value is not known. Give nominal.',
    nominalVolts !== undefined && nominal === undefined && `The nominal voltage is taken to be ${nominalVolts} V.`,
    criteria.some(({ quantity, share }) => quantity === 'plt' && share === null) &&
      'Flicker needs two undisturbed hours of 10-minute values from a flicker node.',
    isOpen('frequency') &&
      period.judged.some(({ frequencies }) => !frequencies) &&
      'The 10 s values of the frequency need metrics with an interval of at most 10 s.',
    isMediumVoltage({ nominalVolts }) && 'The harmonics are held against the limits for low voltage.',
    !island && 'The standard judges the frequency over a year. Here it is judged week by week.',
    standard !== 'en50160' && 'No source confirms the 2022 edition’s limits of 1 % at order 15 and 0.75 % at order 21.',
  ]);
  return { title: table.label, criteria, notes: phases.length ? notes : [], tables: { voltage: table }, nominalVolts };
}

function surveyIeee519(period: Period, options: SurveyOptions): Survey {
  const { demandCurrent, shortCircuitRatio, edition, limits } = options;
  const [voltages, currents] = [period.phases('voltage'), period.phases('current')];
  const lineVolts = period.median(null, 'line12') || Math.sqrt(3) * period.median(voltages.at(0)?.name ?? '', 'rms');
  const busVoltage =
    options.busVoltage ?? (lineVolts ? nearestStandardKilovolts(lineVolts) : TABLE_FIELDS.busVoltage.default);
  const voltage = tableWith({ table: 'ieee519-voltage', busVoltage, limits });
  const current = {
    ...tableWith({ table: 'ieee519-current', demandCurrent: 1, shortCircuitRatio, edition }),
    demandAmperes: demandCurrent,
  };
  const criteria = [voltage, current].flatMap((table) => criteriaOf(period, table, {}));
  const notes = sentencesOf([
    voltages.length > 0 && options.busVoltage === undefined && `The bus voltage is taken to be ${busVoltage} kV.`,
    voltages.length > 0 && !currents.length && 'The stream has no currents, so the verdict covers only the voltage.',
    currents.length > 0 &&
      (demandCurrent
        ? `The currents are in % of ${demandCurrent} A, with a short-circuit ratio of ${shortCircuitRatio}.`
        : 'The currents are not judged, because the demand current is not known. Give demandCurrent.'),
    currents.length > 0 &&
      busVoltage > MAX_CURRENT_TABLE_KV &&
      `The currents are held against the limits for up to ${MAX_CURRENT_TABLE_KV} kV.`,
    voltages.length > 0 &&
      !period.values.days?.length &&
      'The 3 s criteria need metrics with an interval of at most 3 s.',
    criteria.some(({ tooClose }) => tooClose) &&
      'A daily 99th percentile is known to 1 % of itself, and one lies too close to its limit to tell.',
  ]);
  const title = `IEEE 519-${edition}${voltage.ownLimits ? WITH_OWN_LIMITS : ''}`;
  return { title, criteria, notes, tables: { voltage, ...(demandCurrent && { current }) } };
}

export function surveyOf(period: Period, options: SurveyOptions): Survey {
  const installation = period.values.slots.at(-1)?.installation;
  const limits = options.limits ?? (options.ownLimits ? installation?.limits : undefined);
  const survey = (options.standard === 'ieee519' ? surveyIeee519 : surveyEn50160)(period, { ...options, limits });
  const ownLimits = survey.tables.voltage?.ownLimits;
  return ownLimits
    ? { ...survey, notes: [...survey.notes, `Your own limits apply to the voltage: ${ownLimits.text}.`] }
    : survey;
}
