/** Every node's settings: the library's fields, and those that only make sense in a flow. */
import { BANK_FIELDS } from '../../src/analysis/bank-settings';
import { FLL_FIELDS } from '../../src/analysis/fll-settings';
import { PREFILTER_FIELDS } from '../../src/analysis/prefilter';
import { SPLITTER_FIELDS } from '../../src/analysis/splitter';
import { choice, flag, text } from '../../src/core/settings';
import { checkFilter } from '../../src/core/topics';
import { EMULATOR_FIELDS } from '../../src/emulator/settings';
import { HISTORY_FIELDS } from '../../src/history/settings';
import { METER_FIELDS } from '../../src/meter/settings';
import { PUBLISH_FIELDS } from '../../src/publish/settings';
import { EVENT_FIELDS } from '../../src/quality/events/settings';
import { FLICKER_FIELDS } from '../../src/quality/flicker/settings';
import { LIMIT_FIELDS } from '../../src/quality/limits/settings';
import { METRICS_FIELDS } from '../../src/quality/metrics/settings';
import { RECORDING_FIELDS } from '../../src/recordings/settings';
import { VIEW_FIELDS } from '../../src/view/settings';

const pace = choice({
  label: 'Pace',
  default: 'realtime',
  choices: { realtime: 'Real time', fast: 'As fast as the flow takes it' },
  hint: 'The numbers are the same at either pace.',
});
const autostart = flag({ label: 'Start on deploy', default: true, hint: 'Otherwise it waits for a message.' });
const store = (what: string) =>
  text({
    label: 'Context store',
    empty: 'the default',
    expert: true,
    hint: `Keeps ${what}. Only a store on disk survives a restart.`,
  });

export const NODE_FIELDS = {
  source: {
    ...EMULATOR_FIELDS,
    topic: text({ label: 'Topic', default: 'emulator', hint: 'The name of the stream.' }),
    pace: { ...pace, expert: true },
    autostart,
  },
  replay: {
    filename: text({
      label: 'File',
      empty: 'from msg.filename or a Buffer',
      hint: 'A CSV, COMTRADE (.cfg, .cff), WAV, MATLAB (.mat), NumPy (.npy, .npz), LabVIEW (.lvm) or sampled-values (.pcap, .pcapng) file on the machine that runs Node-RED.',
    }),
    ...RECORDING_FIELDS,
    pace,
    loop: flag({ label: 'Loop', default: false, hint: 'Plays it again and again, with time running on.' }),
    autostart: { ...autostart, hint: 'Plays the file set here. Otherwise it waits for a message.' },
    clock: choice({
      label: 'Times',
      default: 'recording',
      choices: { recording: 'As recorded', now: 'Moved to now' },
      hint: 'Trend charts drop points with old times.',
    }),
    topic: text({
      label: 'Topic',
      empty: 'msg.topic, else the file’s name',
      expert: true,
      hint: 'The name of the stream.',
    }),
  },
  meter: {
    topic: text({
      label: 'Topic',
      empty: 'none; needed with a broker',
      parse: checkFilter,
      hint: 'Such as meters/+/waveform. Each topic is a stream of its own.',
    }),
    qos: choice({
      label: 'QoS',
      default: '1',
      choices: { '0': '0', '1': '1', '2': '2' },
      expert: true,
      hint: 'Repeats that QoS 1 causes are dropped.',
    }),
    ...METER_FIELDS,
  },
  prefilter: PREFILTER_FIELDS,
  bank: BANK_FIELDS,
  fll: FLL_FIELDS,
  splitter: SPLITTER_FIELDS,
  metrics: { ...METRICS_FIELDS, store: store('the energy registers') },
  limits: { ...LIMIT_FIELDS, store: store('the week’s statistics') },
  events: EVENT_FIELDS,
  flicker: FLICKER_FIELDS,
  publish: PUBLISH_FIELDS,
  history: HISTORY_FIELDS,
  view: VIEW_FIELDS,
};

export type NodeName = keyof typeof NODE_FIELDS;
