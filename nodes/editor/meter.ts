import { READING_QUANTITIES } from '../../src/core/reading';
import { getOwn } from '../../src/core/records';
import { readField } from '../../src/core/settings';
import { significant } from '../../src/dsp/tools/numbers';
import { FIELD_COLUMNS } from '../../src/meter/readings/fields';
import { readMessage, telegramMessage } from '../../src/meter/readings/message';
import { splitTelegrams } from '../../src/meter/readings/p1';
import { METER_COLUMNS, METER_FIELDS } from '../../src/meter/settings';
import { type Extras, type Values, isEmpty } from './dialog';
import { livePreview } from './preview';
import { TableInput } from './table';
import { wiringPreview } from './wiring';

const METERS = new TableInput('meters', METER_COLUMNS, ['topic', 'label', 'wiring', 'nominalVoltage']);

const FIELDS = new TableInput('fields', FIELD_COLUMNS, Object.keys(FIELD_COLUMNS));

/** What the node would make of the pasted message. */
function understood({ fields }: Values): JQuery[] {
  const [topic, text] = ['topic', 'payload'].map((part) => String($(`#msogi-try-${part}`).val()).trim());
  if (!text) return [];
  const [telegram] = splitTelegrams(`${text}\n`).telegrams;
  const rows = readField('fields', METER_FIELDS.fields, fields);
  const message = telegram
    ? telegramMessage(telegram, topic)
    : readMessage(/^[{[]/.test(text) ? JSON.parse(text) : text, topic, rows);
  if (!message?.found.length) throw new Error('No reading is found in it. Add a row to Fields for each value.');
  const lines = message.found.map(({ quantity, place, tariff, value }) => {
    const where =
      tariff === undefined
        ? typeof place === 'number'
          ? ` of L${place + 1}`
          : place
            ? ', total'
            : ''
        : ` of tariff ${tariff + 1}`;
    const amount =
      typeof value === 'number'
        ? `${significant(value, 7)} ${getOwn(READING_QUANTITIES, quantity)}`
        : `orders ${Object.keys(value).join(', ')}`;
    return `${quantity}${where}: ${amount}`;
  });
  return [`Stream: ${message.device || '(no topic)'}`, ...lines].map((line) => $('<div>').text(line));
}

export const meterExtras: Extras = {
  prepare(node) {
    METERS.build(node.meters);
    FIELDS.build(node.fields);
    const drawReading = livePreview(understood);
    const drawWiring = wiringPreview();
    return (values) => {
      drawWiring(values);
      METERS.check();
      FIELDS.check();
      drawReading({ fields: values.fields });
    };
  },
  read: () => ({ meters: METERS.rows, fields: FIELDS.rows }),
  save(node) {
    node.meters = METERS.rows;
    node.fields = FIELDS.rows;
  },
  checks: {
    topic({ broker, topic }) {
      if (!isEmpty(broker) && broker !== '_ADD_' && isEmpty(topic)) throw new Error('A topic is needed with a broker.');
    },
  },
};
