import type { Circuit } from '../circuit/circuit';
import { capitalised, quote, sentencesOf } from '../core/text';
import type { ChannelMetrics } from '../quality/metrics/metrics';
import { POWER_QUANTITIES } from '../quality/quantities/table';
import { levelOf, type Section } from '../quality/sections/section';
import type { LinePlot } from './charts';
import { durationText, fixed, measured, quantityText } from './format';
import type { Table } from './table';

/** A record's sections side by side, as a table and as marks on a plot. */

/** More sections do not fit across a page. */
const MAX_COLUMNS = 5;
/** A turn that comes sooner after another change is the swing after a fault. */
const MIN_CALM_MS = 200;

/** What a section is, as far as its voltages tell against the first live one. */
function kindOf(section: Section, normal: Section | undefined, { voltages }: Circuit): string {
  if (section.dead) return 'off';
  const shares = voltages.map((name) => section.channels[name].rms / (normal?.channels[name].rms ?? NaN));
  const kind = shares.some((share) => share < 0.9) ? 'dip' : shares.some((share) => share > 1.1) ? 'swell' : '';
  return [kind, section.changing && 'changing'].filter(Boolean).join(', ');
}

const angleText = ({ harmonics }: ChannelMetrics): string => {
  const angle = harmonics.find(({ order }) => order === 1)?.angle;
  return typeof angle === 'number' ? ` ∠${fixed(angle, 1)}°` : '';
};

/** Times count from `originMs`. `count` is how many were found, if these are only some. */
export function sectionTablesOf(
  sections: readonly Section[],
  circuit: Circuit,
  originMs: number,
  count = sections.length,
): Table[] {
  const { voltages, currents, neutralVoltage, neutralCurrent } = circuit;
  const phases =
    voltages.length || currents.length ? [...voltages, ...currents] : Object.keys(sections[0].channels).slice(0, 6);
  const names = [...phases, ...[neutralVoltage, neutralCurrent].filter((name) => name !== undefined)];
  const largest = Math.max(...sections.map(({ power }) => power?.total.apparent ?? 0));
  const normal = sections
    .filter(({ dead }) => !dead)
    .reduce<Section | undefined>((a, b) => (!a || levelOf(b, voltages) > 2 * levelOf(a, voltages) ? b : a), undefined);
  const row = (name: string, cell: (section: Section) => string | undefined): string[][] => {
    const cells = sections.map(cell);
    return cells.some((text) => text && text !== '–') ? [[name, ...cells.map((text) => text ?? '–')]] : [];
  };
  const sequenceRows = (['voltage', 'current'] as const).flatMap((kind) =>
    (['positive', 'negative', 'zero'] as const).flatMap((part) =>
      row(`${capitalised(kind)}, ${part} sequence`, ({ sequences, channels }) => {
        const fundamental = sequences?.[kind]?.harmonics.find(({ order }) => order === 1);
        if (!fundamental) return undefined;
        const scale = Math.max(fundamental.positive, fundamental.negative, fundamental.zero);
        return besideScale(fundamental[part], scale, channels[(kind === 'voltage' ? voltages : currents)[0]].unit);
      }),
    ),
  );
  const whole = {
    head: ['', ...sections.map((section, i) => [i + 1, kindOf(section, normal, circuit)].filter(Boolean).join(': '))],
    rows: [
      ...row('From', ({ time }) => fixed((time - originMs) / 1000, 3, 's')),
      ...row('Lasts', ({ duration }) => durationText(duration)),
      ...row('Frequency', ({ frequency }) => fixed(frequency, 2, 'Hz')),
      ...names.flatMap((name) =>
        row(name, ({ channels }) => measured(channels[name].rms, channels[name].unit) + angleText(channels[name])),
      ),
      ...phases.flatMap((name) => row(`THD of ${name}`, ({ channels }) => fixed(channels[name].thd, 1, '%'))),
      ...sequenceRows,
      ...POWER_QUANTITIES.filter(({ name }) => ['active', 'reactive', 'powerFactor'].includes(name)).flatMap(
        (quantity) =>
          row(
            capitalised(quantity.label),
            ({ power }) =>
              power &&
              quantityText(quantity, quantity.read(power.total), Math.max(power.total.apparent, largest / 100)),
          ),
      ),
      ...voltages.flatMap((name) =>
        row(`Phase jump of ${name}`, ({ phaseJump }) =>
          phaseJump && Object.hasOwn(phaseJump, name) ? `${fixed(phaseJump[name], 1)}°` : undefined,
        ),
      ),
    ],
    remark: sentencesOf([
      'Each channel has its true RMS, and its fundamental’s angle against the first live voltage of that section.',
      sections.some(({ changing }) => changing) &&
        'A section that is changing never held still, as under a fault’s decaying offset, so its values are a mean.',
      count > sections.length &&
        `The record has ${count} sections. These are those around the greatest changes of the voltage.`,
    ]).join(' '),
  };
  const pages = Math.ceil(sections.length / MAX_COLUMNS);
  const width = Math.ceil(sections.length / pages);
  return Array.from({ length: pages }, (_, page) => {
    const part = ([name, ...cells]: readonly string[]): string[] => [
      name,
      ...cells.slice(page * width, (page + 1) * width),
    ];
    return {
      title: page ? 'Sections, continued' : 'Sections',
      head: part(whole.head),
      rows: whole.rows.map(part),
      remark: page === pages - 1 ? whole.remark : undefined,
    };
  });
}

/** With the decimals that suit `scale`, so that a small part of it shows no noise. */
const besideScale = (value: number, scale: number, unit?: string): string =>
  fixed(value, measured(scale).split('.').at(1)?.length ?? 0, unit);

/** Each section's start and number, for a plot whose x is `xOf` a time. */
export const sectionMarks = (sections: readonly Section[], xOf: (timeMs: number) => number): LinePlot['marks'] =>
  sections.map(({ time }, i) => ({ x: xOf(time), label: String(i + 1) }));

/** A sentence for each jump of the phase that comes with no dip. */
export const jumpNotes = (sections: readonly Section[], originMs: number, { voltages }: Circuit): string[] =>
  sections
    .flatMap(({ time, phaseJump, channels }, i) => {
      const isLevel =
        i > 0 &&
        (i === 1 || sections[i - 1].duration > MIN_CALM_MS) &&
        voltages.every((name) => Math.abs(channels[name].rms / sections[i - 1].channels[name].rms - 1) < 0.1);
      const [name, degrees] = Object.entries(phaseJump ?? {}).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))[0] ?? [];
      return isLevel && name
        ? `The phase of ${quote(name)} jumps by ${fixed(degrees, 1)}° at ${fixed((time - originMs) / 1000, 3, 's')}. That spoils the frequency and THD of the window around it, so read the sections.`
        : [];
    })
    .slice(0, 3);
