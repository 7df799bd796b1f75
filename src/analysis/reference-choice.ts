/** Chooses the channels that may give a stream's frequency. */
import { checkChannelsExist, findCircuit } from '../circuit/circuit';
import { MAX_PHASES } from '../circuit/phase-choice';
import { unitScale } from '../circuit/units';
import type { Waveform } from '../core/messages';
import { asFloats } from '../core/samples';
import type { Candidate } from '../dsp/frequency/reference';
import { distortionShare } from '../dsp/spectrum/sine-fit';
import { DEFAULT_RANGE } from './fll-settings';

/** Each voltage that stands by costs about half as much as the bank does for a channel. */
const MAX_STANDBYS = 6;
/** Another channel replaces the first if that has over this share of its power in distortion, and this many times the other's. */
const MIN_DISTORTION = 0.01;
const MIN_RATIO = 4;

/** The channel that is most like a sine, among channels that nothing else tells apart. */
function cleanest({ channels, sampleRate }: Waveform, nominalHz: number): string {
  const names = Object.keys(channels);
  const shares = names.map((name) =>
    distortionShare(
      asFloats(channels[name]),
      sampleRate / (DEFAULT_RANGE.max * nominalHz),
      sampleRate / (DEFAULT_RANGE.min * nominalHz),
    ),
  );
  const least = Math.min(...shares);
  return names[shares[0] > Math.max(MIN_DISTORTION, MIN_RATIO * least) ? shares.indexOf(least) : 0];
}

/** The preferred channel first. Throws if `setting` names a channel that is missing. */
export function referenceCandidates(block: Waveform, setting: string | undefined, nominalHz: number): Candidate[] {
  const names = Object.keys(block.channels);
  const { circuit, otherVoltages } = findCircuit(block);
  const { voltages, currents } = circuit;
  const known =
    voltages.at(0) ??
    (names.length === 1 || names.every((name) => block.units?.[name]) ? (currents.at(0) ?? names[0]) : undefined);
  const preferred = setting ?? known ?? cleanest(block, nominalHz);
  checkChannelsExist('reference', [preferred], names);
  const phases = voltages.includes(preferred)
    ? [...new Set([preferred, ...voltages])].slice(0, MAX_PHASES)
    : [preferred];
  const spare = [...voltages, ...otherVoltages].includes(preferred)
    ? [...voltages, ...otherVoltages].filter((name) => !phases.includes(name))
    : [];
  // With many, they are spread over the list, which reaches the most buses.
  const stride = Math.ceil(spare.length / MAX_STANDBYS);
  return [...phases, ...spare.filter((_, i) => i % stride === 0)].map((name) => ({
    channel: names.indexOf(name),
    unitScale: unitScale(block.units, name),
    standby: !phases.includes(name),
  }));
}
