import { BANK_FIELDS } from '../../src/analysis/bank-settings';
import { describeBank } from '../../src/analysis/design-report';
import { orderName } from '../../src/core/orders';
import { parseDecimal, pickSettings } from '../../src/core/settings';
import { plural } from '../../src/core/text';
import { significant } from '../../src/dsp/tools/numbers';
import type { Extras, Values } from './dialog';
import { plot } from './plot';
import { livePreview } from './preview';

const fact = (value: string, label: string): JQuery => $('<div>').append($('<b>').text(value), $('<span>').text(label));

function draw(values: Values): (Element | JQuery)[] {
  const sampleRate = parseDecimal(String($('#msogi-preview-rate').val()).trim());
  const { orders, settlingTime, noiseGain, warning, stepResponse } = describeBank(
    pickSettings(BANK_FIELDS, values),
    sampleRate,
  );
  const facts = $('<div class="msogi-facts">').append(
    fact(plural(orders.length, 'order'), `up to ${orderName(orders[orders.length - 1])}`),
    fact(`${significant(settlingTime, 3)} ms`, 'until all are within 1 %'),
    fact(`${significant(noiseGain, 2)} ×`, 'the noise of a one-cycle DFT'),
  );
  const curve = plot({
    points: stepResponse.map(({ time, error }) => [time, Math.log10(error)]),
    yRange: [-1, Math.max(2.2, ...stepResponse.map(({ error }) => Math.log10(error)))],
    levels: [
      [2, '100 %'],
      [1, '10 %'],
      [0, '1 %'],
    ],
    description: 'worst harmonic’s error after a step',
  });
  return [facts, curve, ...(warning ? [$('<p class="msogi-error">').text(warning)] : [])];
}

export const bankExtras: Extras = { prepare: () => livePreview(draw) };
