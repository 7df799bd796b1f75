import { significant } from '../dsp/tools/numbers';
import { MAX_STILL_RATIO } from './clock';

/** What is wrong with a stream as a whole: a few words for the status, and the sentence for the log. */
export interface Advice {
  readonly brief: string;
  readonly text: string;
}

const SHARED_SUBSCRIPTION =
  'A round-robin shared subscription ($share) does this: it cuts streams apart. Give each process its own topics instead.';

export const CUT_APART: Advice = {
  brief: 'stream is cut apart',
  text: `Messages are missing between all that arrive. ${SHARED_SUBSCRIPTION}`,
};

export function rateAdvice(timeRatio: number, sampleRate: number): Advice {
  if (timeRatio > 1.9) {
    const text = `The messages cover only 1 part in ${significant(timeRatio, 2)} of the time. If the meter sends short captures, turn on snapshots. ${SHARED_SUBSCRIPTION}`;
    return { brief: 'snapshots, or cut apart?', text };
  }
  if (timeRatio <= MAX_STILL_RATIO) {
    return {
      brief: 'timestamps stand still',
      text: 'The timestamps hardly move on while the samples do, so results are flagged. Check the meter’s clock and the unit of its time.',
    };
  }
  const rate = significant(sampleRate / timeRatio, 4);
  const text = `The timestamps disagree with the sample rate: they suggest ${rate} S/s, not ${sampleRate}. Results are flagged. Set sampleRate to the true rate and turn on overrideRate.`;
  return { brief: 'rate and times disagree', text };
}

export const lagAdvice = (timeRatio: number, sampleRate: number): Advice => ({
  brief: `${timeRatio > 1 ? 'fewer' : 'more'} samples than due`,
  text: `About ${significant(sampleRate / timeRatio, 2)} samples a second arrive, not ${sampleRate}. Either messages ${timeRatio > 1 ? 'are lost' : 'come twice'}, or the sample rate and so the frequency are wrong. Timestamps in the messages would tell which.`,
});
