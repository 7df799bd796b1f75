import { type ChannelKind, parseUnit } from '../../circuit/units';
import { pickSettings } from '../../core/settings';
import { sentencesOf } from '../../core/text';
import { meantNominalOf, mistakenNominalNote } from '../nominal-check';
import { type Aggregate, meanOf } from '../quantities/aggregate';
import type { Criterion, Rule } from './judge';
import { likelyNominalVolts, nearestStandardKilovolts } from './nominal';
import type { NominalOf, Period } from './period';
import { type Grid, isMediumVoltage, rulesOf } from './rules';
import { TABLE_FIELDS, type TableSettings } from './settings';
import { type LimitTable, USUAL, WITH_OWN_LIMITS, tableFor, withInstallation } from './tables';

/** Judges one week against a whole standard, and says what it had to assume. */

const MAX_CURRENT_TABLE_KV = 69;

export interface SurveyOptions extends Pick<
  TableSettings,
  'limits' | 'demandCurrent' | 'shortCircuitRatio' | 'edition'
> {
  readonly standard: 'en50160' | 'en50160:2022' | 'ieee519';
  readonly nominalVolts: number | undefined;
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
  readonly nominalOf?: NominalOf;
}

const tableWith = (settings: Partial<TableSettings>): LimitTable =>
  tableFor({ ...pickSettings(TABLE_FIELDS, settings), signallingFrequency: settings.signallingFrequency });

function criteriaOf(
  period: Period,
  table: LimitTable,
  grid: Grid,
  nominalOf: NominalOf = () => undefined,
): Criterion[] {
  const phases = period.phases(table.quantity ?? 'voltage').map(({ name }) => name);
  const channelsFor = ({ quantity }: Rule): (string | null)[] =>
    quantity === 'frequency'
      ? [null]
      : quantity !== 'unbalance'
        ? phases
        : phases.length > 1 && period.installation?.wiring !== 'split-phase'
          ? [null]
          : [];
  return rulesOf(table, grid).flatMap((rule) =>
    channelsFor(rule).map((channel) => period.judge(rule, channel, table, nominalOf)),
  );
}

function surveyEn50160(period: Period, { standard, nominalVolts: givenVolts, limits, island }: SurveyOptions): Survey {
  const table = tableWith({
    table: standard === 'en50160' ? 'en50160' : 'en50160-2022',
    limits,
    signallingFrequency: period.hasReadings ? undefined : period.installation?.signallingFrequency,
  });
  const phases = period.phases('voltage');
  const unit = phases.at(0)?.unit;
  const volts = phases.map(({ name }) => period.median(name, 'rms'));
  const statedVolts = givenVolts ?? period.installation?.nominalVoltage;
  const meantVolts = statedVolts && meantNominalOf(volts, statedVolts);
  const nominalVolts =
    statedVolts ??
    (parseUnit(unit) && likelyNominalVolts(Math.max(...volts), period.median(null, 'frequency'), period.isLineToLine));
  /** A value that was stated for a while, and was off by √3, gives way to the newest. */
  function nominalOf({ installation, channels }: Aggregate): number | undefined {
    const thenVolts = givenVolts ?? installation?.nominalVoltage;
    const isMistaken =
      thenVolts &&
      nominalVolts &&
      meantNominalOf([nominalVolts], thenVolts) &&
      meantNominalOf(
        channels.filter(({ role }) => role === 'voltage').map((phase) => meanOf(phase, 'rms')),
        thenVolts,
      );
    return meantVolts ? undefined : isMistaken ? nominalVolts : (thenVolts ?? nominalVolts);
  }
  const criteria = criteriaOf(period, table, { nominalVolts, isIsland: island }, nominalOf);
  const isOpen = (wanted: string): boolean =>
    criteria.some(({ quantity, status }) => quantity === wanted && status === 'incomplete');
  const notes = sentencesOf([
    nominalVolts === undefined &&
      period.judged.length > 0 &&
      'The voltage’s level is not judged, because its nominal value is not known. Set nominalVoltage in the meter node, or give nominal.',
    statedVolts && meantVolts && mistakenNominalNote(statedVolts, meantVolts),
    nominalVolts !== undefined && statedVolts === undefined && `The nominal voltage is taken to be ${nominalVolts} V.`,
    !period.hasReadings &&
      criteria.some(({ quantity, share }) => quantity === 'plt' && share === null) &&
      'Flicker needs two undisturbed hours of 10-minute values from a flicker node.',
    !period.hasReadings &&
      isOpen('frequency') &&
      period.judged.some(({ frequencies }) => !frequencies) &&
      'The 10 s values of the frequency need metrics with an interval of at most 10 s.',
    table.limits.has('signalling') &&
      'Mains signalling needs whole days of metrics with an interval of at most 3 s. No source confirms the standard’s limit for it.',
    isMediumVoltage({ nominalVolts }) && 'The harmonics are held against the limits for low voltage.',
    !island &&
      period.median(null, 'frequency') > 0 &&
      'The standard judges the frequency over a year. Here it is judged week by week.',
    standard !== 'en50160' && 'No source confirms the 2022 edition’s limits of 1 % at order 15 and 0.75 % at order 21.',
  ]);
  return {
    title: table.label,
    criteria,
    notes: phases.length ? notes : [],
    tables: { voltage: table },
    nominalVolts,
    nominalOf,
  };
}

function surveyIeee519(period: Period, options: SurveyOptions): Survey {
  const { demandCurrent, shortCircuitRatio = USUAL.shortCircuitRatio, edition, limits } = options;
  const [voltages, currents] = [period.phases('voltage'), period.phases('current')];
  const lineVolts = period.median(null, 'line12') || Math.sqrt(3) * period.median(voltages.at(0)?.name ?? '', 'rms');
  const busVoltage = options.busVoltage ?? (lineVolts ? nearestStandardKilovolts(lineVolts) : USUAL.busVoltage);
  const voltage = tableWith({ table: 'ieee519-voltage', busVoltage, limits });
  const current = tableWith({ table: 'ieee519-current', demandCurrent, shortCircuitRatio, edition });
  const criteria = [voltage, current].flatMap((table) => criteriaOf(period, table, {}));
  const notes = sentencesOf([
    voltages.length > 0 && options.busVoltage === undefined && `The bus voltage is taken to be ${busVoltage} kV.`,
    voltages.length > 0 && !currents.length && 'The stream has no currents, so the verdict covers only the voltage.',
    currents.length > 0 &&
      (demandCurrent
        ? `The currents are in % of ${demandCurrent} A, with a short-circuit ratio of ${shortCircuitRatio}.`
        : 'The currents are not judged, because the demand current is not known. Set demandCurrent in the meter node, or give it.'),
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
  const installation = { ...period.installation, ...(!options.ownLimits && { limits: undefined }) };
  const survey = (options.standard === 'ieee519' ? surveyIeee519 : surveyEn50160)(
    period,
    withInstallation(options, installation, period.isLineToLine),
  );
  const ownLimits = survey.tables.voltage?.ownLimits;
  return ownLimits
    ? { ...survey, notes: [...survey.notes, `Your own limits apply to the voltage: ${ownLimits.text}.`] }
    : survey;
}
