import { decodeEnergyMe } from './energyme';
import { decodeHomeMade } from './home-made';
import { decodeNative } from './native';
import { decodeNumbers } from './number-list';
import { decodeOpenPmu } from './openpmu';
import type { JsonDecoder, PlainTextDecoder } from './packet';
import { decodePowermeter } from './powermeter';
import { decodeVillas } from './villas';

/** Every payload that the format `auto` recognises. The first row that knows a payload decodes it, so strict ones come first. */
export const WIRE_FORMATS: readonly ({ json: JsonDecoder } | { text: PlainTextDecoder })[] = [
  { json: decodeNative },
  { json: decodeVillas },
  { json: decodeEnergyMe },
  { json: decodePowermeter },
  { json: decodeHomeMade },
  { text: decodeOpenPmu },
  { text: decodeNumbers },
];
