/** The criteria of EN 50160, 2010 edition. Their figures come from instrument manuals, not from its own text. */
import { parseUnit } from '../../circuit/units';
import { groupBy } from '../../core/groups';
import { pickSettings } from '../../core/settings';
import { median } from '../../dsp/numbers';
import { PST_PER_PLT, pltOf } from '../../quality/flicker/severity';
import { tableFor } from '../../quality/limits/checks';
import { LIMIT_FIELDS } from '../../quality/limits/settings';
import { FREQUENCY_MEAN_MS, likelyNominal, nominalFrequencyOf } from '../../quality/limits/supply-checks';
import { SLOT_MS } from '../../time/slot-clock';
import type { Query } from '../query';
import type { FlickerRow } from '../store/news';
import { type Criterion, type Rule, judge } from './criterion';
import { distortionCriteria } from './distortion';
import type { Period } from './period';

const REQUIRED = 95;
const MAX_PLT = 1;
const MAX_LOW_VOLTS = 1000;

/** The % of the time, and the % off nominal. The first of each pair takes a user's own limit. */
type Band = Pick<Rule, 'required' | 'limit' | 'lowerLimit'>;
const band = (required: number, limit: number, lowerLimit = -limit): Band => ({ required, limit, lowerLimit });
const BANDS = {
  interconnected: [band(99.5, 1), band(100, 4, -6)],
  island: [band(95, 2), band(100, 15)],
  low: [band(95, 10), band(100, 10, -15)],
  medium: [band(99, 10), band(100, 15)],
};

export interface Judgement {
  readonly title: string;
  readonly criteria: Criterion[];
  /** What was assumed, or could not be judged. */
  readonly notes: string[];
  readonly nominal?: number;
}

function withOwnLimit([usual, always]: readonly Band[], own: number | undefined, standard: number | undefined): Band[] {
  return own === undefined ? [] : [own === standard ? usual : band(usual.required, own), always];
}

function frequencyCriteria({ frequencies, counts }: Period, bands: readonly Band[], nominalHz = NaN): Criterion[] {
  const perSlot = SLOT_MS / FREQUENCY_MEAN_MS;
  const off = (hertz: number): number => 100 * (hertz / nominalHz - 1);
  const hasValues = frequencies.some((slot) => 'values' in slot);
  const tens = {
    all: perSlot * counts.all,
    disturbed: perSlot * counts.disturbed,
    filled: hasValues ? 1 : counts.filled,
  };
  return bands.map((own) => {
    const { limit, lowerLimit = 0 } = own;
    const values: number[] = [];
    let unclear = 0;
    for (const slot of frequencies) {
      if ('values' in slot) {
        for (const hertz of slot.values) values.push(off(hertz));
        continue;
      }
      // If even its 200 ms values kept the limit, so did its 10 s values. If all broke it, so did they.
      const [low, high] = [off(slot.minimum), off(slot.maximum)];
      const isClear = (low >= lowerLimit && high <= limit) || low > limit || high < lowerLimit;
      if (isClear) values.push(...new Array<number>(perSlot).fill(high > -low ? high : low));
      else if (!Number.isNaN(low)) unclear += perSlot;
    }
    const rule: Rule = { quantity: 'frequency', channel: null, values: '10 s', unit: '%', ...own };
    const criterion = judge(rule, values, tens);
    // A slot that was partly beyond the limit leaves the verdict open, if its 10 s values could turn it.
    const isOpen =
      unclear > 0 &&
      criterion.status === 'met' &&
      judge(rule, values.concat(new Array<number>(unclear).fill(Infinity)), tens).status !== 'met';
    return isOpen ? { ...criterion, status: 'incomplete' } : criterion;
  });
}

/** Plt for each two hours from the period's start, from its twelve Pst. */
function flickerCriterion({ fromMs, counts }: Period, channel: string, rows: readonly FlickerRow[]): Criterion {
  const all = Math.floor(counts.all / PST_PER_PLT);
  const blocks = groupBy(
    rows.filter((own) => own.channel === channel && Math.abs(own.durationMs - SLOT_MS) < 1000),
    ({ startMs }) => Math.floor((startMs - fromMs + SLOT_MS / 2) / (PST_PER_PLT * SLOT_MS)),
  );
  const whole = [...blocks].flatMap(([index, block]) => (index < all && block.length === PST_PER_PLT ? [block] : []));
  const calm = whole.filter((block) => block.every(({ flagged }) => !flagged));
  const values = calm.map((block) => pltOf(block.map(({ pst }) => pst ?? NaN)));
  // A gap flags Pst too, but only an event excuses it.
  const disturbed = Math.min(whole.length - calm.length, 2 * counts.disturbed);
  return judge({ quantity: 'plt', channel, values: '2 h', limit: MAX_PLT, unit: '', required: REQUIRED }, values, {
    all,
    disturbed,
  });
}

export function judgeEn50160(period: Period, flicker: readonly FlickerRow[], query: Query): Judgement {
  const [table, standard] = [query.limits, undefined].map((limits) => tableFor(pickSettings(LIMIT_FIELDS, { limits })));
  const bandsFor = (quantity: string, bands: readonly Band[]): Band[] =>
    withOwnLimit(bands, table.limits.get(quantity), standard.limits.get(quantity));
  const phases = period.phases('voltage');
  const hertz = median(
    period.frequencies.flatMap((slot) => ('values' in slot ? slot.values.find(Boolean) : slot.minimum) || []),
  );
  const unit = phases.at(0)?.unit;
  const nominal = query.nominal ?? likelyNominal(Math.max(...phases.map(({ rms }) => median(rms))), unit, hertz);
  const isMedium = (nominal ?? 0) * (parseUnit(unit)?.scale ?? 1) > MAX_LOW_VOLTS;
  const unbalanceLimit = phases.length > 1 && table.limits.get('unbalance');
  const criteria = [
    ...frequencyCriteria(
      period,
      bandsFor('frequency', BANDS[query.island ? 'island' : 'interconnected']),
      hertz ? nominalFrequencyOf(hertz) : undefined,
    ),
    ...bandsFor('voltage', BANDS[isMedium ? 'medium' : 'low']).flatMap((own) =>
      phases.map(({ name, rms }) =>
        judge(
          { quantity: 'voltage', channel: name, values: '10 min', unit: '%', ...own },
          rms.map((value) => 100 * (value / (nominal ?? NaN) - 1)),
          period.counts,
        ),
      ),
    ),
    ...phases.map(({ name }) => flickerCriterion(period, name, flicker)),
    ...(unbalanceLimit
      ? [
          judge(
            {
              quantity: 'unbalance',
              channel: null,
              values: '10 min',
              limit: unbalanceLimit,
              unit: '%',
              required: REQUIRED,
            },
            period.unbalance,
            period.counts,
          ),
        ]
      : []),
    ...phases.flatMap((phase) => distortionCriteria(period, phase, table, REQUIRED)),
  ];
  const hasData = phases.length > 0;
  const notes = [
    hasData &&
      nominal === undefined &&
      'The voltage’s level is not judged, because its nominal value is not known. Give nominal.',
    nominal !== undefined && query.nominal === undefined && `The nominal voltage is taken to be ${nominal} ${unit}.`,
    hasData &&
      criteria.some(({ quantity, share }) => quantity === 'plt' && share === null) &&
      'Flicker needs two undisturbed hours of 10-minute values from a flicker node.',
    criteria.some(({ quantity, status }) => quantity === 'frequency' && status === 'incomplete') &&
      period.frequencies.some((slot) => !('values' in slot)) &&
      'The 10 s values of the frequency need metrics with an interval of at most 10 s.',
    isMedium && 'The harmonics are held against the limits for low voltage.',
    hasData && !query.island && 'The standard judges the frequency over a year. Here it is judged over this period.',
    query.limits && `Your own limits apply: ${query.limits}.`,
  ];
  return { title: table.label, criteria, nominal, notes: notes.filter((note) => typeof note === 'string') };
}
