import { wiringDiagram } from '../../src/circuit/diagram';
import { WIRINGS, type Wiring } from '../../src/core/installation';
import type { Values } from './dialog';

/** Shows a diagram under the dialog's choice of wiring. Gives the function that redraws it. */
export function wiringPreview(): (values: Values) => void {
  const figure = $('<div class="msogi-diagram">').appendTo('.msogi-row[data-setting="wiring"]');
  return ({ wiring }) => {
    const chosen = (Object.keys(WIRINGS) as Wiring[]).find((name) => name === wiring);
    figure.html(chosen && chosen !== 'auto' ? wiringDiagram(chosen) : '');
  };
}
