import { matReader } from './arrays/mat';
import { mat4Reader } from './arrays/mat4';
import { npyReader, npzReader } from './arrays/numpy';
import { captureReader } from './capture';
import { comtradeReader } from './comtrade/reader';
import { csvReader } from './csv/reader';
import { lvmReader } from './lvm';
import type { Reader } from './reader';
import { refusingReader } from './refusals';
import { wavReader } from './wav';

/** Every file format. The first reader that knows a file reads it. CSV has no mark of its own, so it comes last. */
export const READERS: readonly Reader[] = [
  wavReader,
  matReader,
  mat4Reader,
  captureReader,
  npyReader,
  npzReader,
  lvmReader,
  comtradeReader,
  refusingReader,
  csvReader,
];
