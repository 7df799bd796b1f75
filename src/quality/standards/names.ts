import { capitalised } from '../../core/text';

/** A limit's quantity in words: "h5" is "order 5". */
export const quantityName = (quantity: string): string =>
  quantity === 'signalling'
    ? 'mains signalling'
    : /^ih\d/.test(quantity)
      ? `interharmonics above order ${quantity.slice(2)}`
      : /^h\d/.test(quantity)
        ? `order ${quantity.slice(1)}`
        : /^t[hd]d$/.test(quantity)
          ? quantity.toUpperCase()
          : quantity;

/** The same as the heading of a row. */
export const criterionName = (quantity: string): string =>
  quantity === 'unbalance'
    ? 'Unbalance, negative sequence'
    : capitalised(quantity === 'plt' ? 'flicker Plt' : quantityName(quantity));
