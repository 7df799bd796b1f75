import { parseOutputs, SPLITTER_FIELDS, TONE } from '../../src/analysis/splitter';
import { orderName, sameOrder } from '../../src/core/orders';
import { readField } from '../../src/core/settings';
import { type Extras, inputOf, type Values } from './dialog';

/** The orders in a setting, or `undefined` if the editor cannot read it. The outputs then stay as they are. */
function ordersOf(setting: unknown): number[] | undefined {
  try {
    return parseOutputs(readField('orders', SPLITTER_FIELDS.orders, setting));
  } catch {
    return undefined;
  }
}

export const DEFAULT_OUTPUTS = parseOutputs(SPLITTER_FIELDS.orders.default).length;

export function outputLabel(this: Values, index: number): string {
  const order = ordersOf(this.orders)?.[index];
  return order === undefined ? '' : order === TONE ? 'tone' : `order ${orderName(order)}`;
}

export const splitterExtras: Extras = {
  /**
   * Keeps each wire with its order. Node-RED takes a map from each old output to its new index, or to −1 if it is
   * removed. Other keys are new outputs.
   */
  save(node) {
    const after = ordersOf(inputOf('orders').val());
    const before = ordersOf(node.orders);
    if (!after) return;
    if (!before) return void inputOf('outputs').val(after.length);
    const moved = before.map((order, index) => [index, after.findIndex((other) => sameOrder(other, order))]);
    const added = after.flatMap((order, index) =>
      before.some((other) => sameOrder(other, order)) ? [] : [[`new${index}`, index]],
    );
    inputOf('outputs').val(JSON.stringify(Object.fromEntries([...moved, ...added])));
  },
};
