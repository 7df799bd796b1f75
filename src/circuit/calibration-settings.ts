import { type Settings, parseDecimal, text } from '../core/settings';
import { quote, splitList } from '../core/text';

/** A longer skew is no delay of a converter or a clamp. */
const MAX_SKEW_US = 20_000;

function parseNumber(item: string): number {
  const value = parseDecimal(item);
  if (!Number.isFinite(value))
    throw new Error(`${quote(item)} is not a number. Give one number, or one per channel with commas between.`);
  return value;
}

/** Each of these throws if an item of the list cannot be used. */
export const parseScales = (setting: string): number[] => splitList(setting).map(parseNumber);
export const parseOffsets = (setting: string): (number | 'auto')[] =>
  splitList(setting).map((item) => (item.toLowerCase() === 'auto' ? 'auto' : parseNumber(item)));
export function parseSkews(setting: string): number[] {
  const skews = parseScales(setting);
  if (skews.some((skew) => Math.abs(skew) > MAX_SKEW_US)) throw new Error(`A skew must lie within ±${MAX_SKEW_US} µs.`);
  return skews;
}

export const CALIBRATION_FIELDS = {
  units: text({
    label: 'Units',
    empty: 'from the data',
    expert: true,
    hint: 'One per channel, such as V, A. Power and limits need them, unless the names tell, as u1 and i1 do.',
  }),
  scale: text({
    label: 'Scale',
    default: '1',
    parse: parseScales,
    expert: true,
    hint: 'value = count × scale + offset. One number, or one per channel. A negative one turns a clamp round.',
  }),
  offset: text({
    label: 'Offset',
    default: '0',
    parse: parseOffsets,
    expert: true,
    hint: 'In the channel’s unit. One number, or one per channel. "auto" takes out a converter’s bias.',
  }),
  skew: text({
    label: 'Skew',
    unit: 'µs',
    default: '0',
    parse: parseSkews,
    expert: true,
    hint: 'How late each channel was sampled. A clamp that leads by 2° at 50 Hz has 111.',
  }),
};

export type CalibrationSettings = Settings<typeof CALIBRATION_FIELDS>;
