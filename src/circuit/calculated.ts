import { type Waveform, sampleCount } from '../core/messages';
import { getOwn } from '../core/records';
import { asFloats, markNumeric } from '../core/samples';
import { zeros } from '../dsp/tools/lists';
import { Memo } from '../dsp/tools/memo';
import { findCircuit } from './circuit';
import type { Line } from './three-wires';
import { unitScale } from './units';

/** Adds the channels of a three-wire circuit that were not measured. */

const MAX_CACHED_LAYOUTS = 256;
const missingByLayout = new Memo<string, readonly Line[]>(MAX_CACHED_LAYOUTS);

/** All that decides the circuit. JSON of it all would cost a flow 1 %. */
function layoutOf({ units, labels, installation }: Waveform, names: readonly string[]): string {
  let layout = `${installation?.wiring}${labels && JSON.stringify(labels)}`;
  for (const name of names) layout += `\0${name}\0${getOwn(units, name) ?? ''}`;
  return layout;
}

/** The block itself if nothing is missing, as after an earlier stage. A new channel has the unit of its first term. */
export function withCalculatedChannels<Block extends Waveform>(block: Block): Block {
  const names = Object.keys(block.channels);
  if (names.length < 2) return block;
  const missing = missingByLayout.get(layoutOf(block, names), () => findCircuit(block).missing);
  if (!missing.length) return block;
  const [channels, units, labels] = [{ ...block.channels }, { ...block.units }, { ...block.labels }];
  for (const { name, terms = [] } of missing) {
    const [[first]] = terms;
    const samples = zeros(sampleCount(block));
    for (const [source, sign] of terms) {
      const factor = (sign * unitScale(block.units, source)) / unitScale(block.units, first);
      const values = asFloats(block.channels[source]);
      for (let k = 0; k < values.length; k++) samples[k] += factor * values[k];
    }
    channels[name] = markNumeric(samples);
    labels[name] = { calculated: true };
    if (getOwn(units, first)) units[name] = units[first];
  }
  return { ...block, channels, labels, ...(block.units && { units }) };
}
