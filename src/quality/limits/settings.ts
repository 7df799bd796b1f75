import { type Options, type Settings, number, text } from '../../core/settings';
import { TABLE_FIELDS } from '../standards/settings';

export const LIMIT_FIELDS = {
  ...TABLE_FIELDS,
  channels: text({
    label: 'Channels',
    empty: 'found by unit and name',
    expert: true,
    hint: 'Names, separated by commas.',
  }),
  delay: number({
    label: 'Alarm delay',
    unit: 'ms',
    default: 3000,
    min: 0,
    max: 86_400_000,
    expert: true,
    hint: 'A limit must be exceeded this long to raise the alarm, and kept this long to clear it.',
  }),
  hysteresis: number({
    label: 'Hysteresis',
    unit: '%',
    default: 5,
    min: 0,
    max: 90,
    expert: true,
    hint: 'The alarm clears only this far below the limits.',
  }),
};

export type LimitSettings = Settings<typeof LIMIT_FIELDS>;
/**
 * Settings of a `LimitMonitor`, all optional. The IEEE 519 current table needs `demandCurrent`, in A, here or in the installation.
 * `limits` is text such as "5: 4, thd: 6". `busVoltage` is in kV, `delay` in ms and `hysteresis` in %.
 */
export type LimitOptions = Options<typeof LIMIT_FIELDS>;
