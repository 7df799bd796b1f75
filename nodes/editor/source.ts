import { parseDecimal, pickSettings } from '../../src/core/settings';
import { significant } from '../../src/dsp/tools/numbers';
import { Emulator } from '../../src/emulator/emulator';
import { PRESETS, type Preset, type PresetName } from '../../src/emulator/presets';
import type { HarmonicSetting } from '../../src/emulator/scenario';
import { EMULATOR_FIELDS } from '../../src/emulator/settings';
import { type Extras, type Values, inputOf } from './dialog';
import { plot } from './plot';
import { livePreview } from './preview';
import type { List } from './table';

const COLUMNS = [
  ['order', 'order'],
  ['percent', '%'],
  ['angle', '°'],
] as const;
const PREVIEW_CYCLES = 2;

const list = (): List => $('#msogi-list-harmonics') as List;

function readHarmonics(): Values[] {
  const rowOf = (row: HTMLElement): Values =>
    Object.fromEntries(
      COLUMNS.map(([name]) => {
        const text = String($(row).find(`.msogi-${name}`).val()).trim() || (name === 'angle' ? '0' : '');
        return [name, Number.isNaN(parseDecimal(text)) ? text : Number(text)];
      }),
    );
  return list()
    .editableList('items')
    .toArray()
    .map((row) => rowOf($(row)[0]));
}

function buildList(harmonics: unknown): void {
  const changed = (): void => void list().trigger('change');
  list().editableList({
    removable: true,
    height: 'auto',
    removeItem: changed,
    addItem(row: JQuery, _index: number, harmonic: Partial<HarmonicSetting>) {
      const values = { order: 2 * list().children().length + 1, percent: 1, angle: 0, ...harmonic };
      for (const [name, label] of COLUMNS) {
        const input = $('<input type="text">').addClass(`msogi-${name}`).attr('aria-label', name).val(values[name]);
        row
          .addClass('msogi-harmonic')
          .append(name === 'order' ? [$('<span>').text(label), input] : [input, $('<span>').text(label)]);
      }
      changed();
    },
    buttons: [
      {
        label: 'copy the preset’s',
        icon: 'fa fa-clone',
        click() {
          const preset = PRESETS[inputOf('preset').val() as PresetName] as Preset | undefined;
          list().editableList('empty');
          list().editableList('addItems', preset?.grid.harmonics ?? []);
        },
      },
    ],
  });
  list().editableList('addItems', Array.isArray(harmonics) ? harmonics : []);
}

function draw(values: Values): Element[] {
  const settings = pickSettings(EMULATOR_FIELDS, values);
  const durationMs = (1000 * PREVIEW_CYCLES) / (settings.frequency ?? 50);
  const sampleRate = Math.min(settings.sampleRate, Math.max(100, 2e6 / durationMs));
  const [{ channels }] = new Emulator({
    ...settings,
    sampleRate,
    blockDuration: Math.max(1, durationMs),
    duration: undefined,
  });
  const [voltage] = Object.values(channels);
  const peak = Math.max(...voltage.map(Math.abs));
  const levels = [-peak, 0, peak].map((level) => [level, `${significant(level, 3)} V`] as const);
  return [
    plot({
      points: voltage.map((value, k) => [(1000 * k) / sampleRate, value]),
      yRange: [-peak, peak],
      levels,
      description: 'voltage',
    }),
  ];
}

export const sourceExtras: Extras = {
  prepare(node) {
    buildList(node.harmonics);
    return livePreview(draw);
  },
  read: () => ({ harmonics: readHarmonics() }),
  save(node) {
    node.harmonics = readHarmonics();
  },
};
