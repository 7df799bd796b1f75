import { METER_COLUMNS } from '../../src/meter/settings';
import { type Extras, isEmpty } from './dialog';
import { TableInput } from './table';
import { wiringPreview } from './wiring';

const METERS = new TableInput('meters', METER_COLUMNS, ['topic', 'label', 'wiring', 'nominalVoltage']);

export const meterExtras: Extras = {
  prepare(node) {
    METERS.build(node.meters);
    const drawWiring = wiringPreview();
    return (values) => {
      drawWiring(values);
      METERS.check();
    };
  },
  read: () => ({ meters: METERS.rows }),
  save(node) {
    node.meters = METERS.rows;
  },
  checks: {
    topic({ broker, topic }) {
      if (!isEmpty(broker) && broker !== '_ADD_' && isEmpty(topic)) throw new Error('A topic is needed with a broker.');
    },
  },
};
