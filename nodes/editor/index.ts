/** The editor's side of every node. It is bundled with the parts of the library that it shows at work. */
import STYLE from './style.css';
import { FLL_FIELDS, checkFrequencyRange } from '../../src/analysis/fll-settings';
import { type Fields, pickSettings, readField } from '../../src/core/settings';
import { messageOf } from '../../src/core/text';
import { EVENT_FIELDS, checkThresholds } from '../../src/quality/events/settings';
import { LIMIT_FIELDS } from '../../src/quality/limits/settings';
import { tableFor } from '../../src/quality/standards/tables';
import { NODE_FIELDS, type NodeName } from '../shared/fields';
import { bankExtras } from './bank';
import { type Extras, type Values, fillDialog, inputOf, isVariable, readDialog, showWhatApplies } from './dialog';
import { labelOf } from './labels';
import { meterExtras } from './meter';
import { sourceExtras } from './source';
import { DEFAULT_OUTPUTS, splitterExtras } from './splitter';
import { wiringPreview } from './wiring';

export { outputLabel as splitterOutputLabel } from './splitter';

const EXTRAS: Partial<Record<NodeName, Extras>> = {
  bank: bankExtras,
  source: sourceExtras,
  splitter: splitterExtras,
  meter: meterExtras,
  replay: { prepare: wiringPreview },
  fll: {
    checks: {
      maxFrequency(values) {
        const { minFrequency, maxFrequency } = pickSettings(FLL_FIELDS, values);
        checkFrequencyRange(minFrequency, maxFrequency);
      },
    },
  },
  limits: { checks: { limits: (values) => void tableFor(pickSettings(LIMIT_FIELDS, values)) } },
  events: { checks: { hysteresis: (values) => checkThresholds(pickSettings(EVENT_FIELDS, values)) } },
};

const OTHER_DEFAULTS: Partial<Record<NodeName, object>> = {
  meter: { broker: { value: '', type: 'mqtt-broker', required: false } },
  splitter: { outputs: { value: DEFAULT_OUTPUTS } },
};

/** The node whose dialog is open. Its checks must read the dialog, not what was saved. */
let editing: Values | undefined;

function dialogValues(type: NodeName): Values {
  return { ...readDialog(NODE_FIELDS[type]), ...EXTRAS[type]?.read?.(), broker: inputOf('broker').val() };
}

function validator(type: NodeName, name: string, fields: Fields) {
  return function (this: Values, value: unknown, _options: unknown): true | string {
    const check = EXTRAS[type]?.checks?.[name];
    const values = check && editing === this && $('.msogi-form').length ? dialogValues(type) : this;
    try {
      if (!isVariable(value)) readField(name, fields[name], value);
      if (!Object.keys(fields).some((other) => isVariable(values[other]))) check?.(values);
      return true;
    } catch (error) {
      return messageOf(error);
    }
  };
}

export function defaults(type: NodeName): object {
  const fields: Fields = NODE_FIELDS[type];
  const entries = Object.entries(fields).map(([name, field]) => [
    name,
    { value: field.default ?? (field.kind === 'list' ? [] : ''), validate: validator(type, name, fields) },
  ]);
  return { name: { value: '' }, ...OTHER_DEFAULTS[type], ...(Object.fromEntries(entries) as object) };
}

export const label = (type: NodeName) =>
  function (this: Values): string {
    return labelOf(type, this);
  };

export const prepare = (type: NodeName) =>
  function (this: Values): void {
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    editing = this;
    const extras = EXTRAS[type];
    fillDialog(NODE_FIELDS[type], this);
    const preview = extras?.prepare?.(this);
    const refresh = (): void => {
      const values = dialogValues(type);
      showWhatApplies(NODE_FIELDS[type], values);
      preview?.(values);
      for (const name of Object.keys(extras?.checks ?? {})) inputOf(name).triggerHandler('change');
    };
    $('.msogi-form').on('input change', refresh);
    refresh();
  };

export const save = (type: NodeName) =>
  function (this: Values): void {
    EXTRAS[type]?.save?.(this);
    editing = undefined;
  };

$('<style>').text(STYLE).appendTo(document.head);
