/**
 * Observer gains. Harmonic ν is one complex number x = ŷ + j·q̂ that turns anticlockwise, and its gain multiplies the
 * error e = y − Σ Re x. Every list of gains has DC first (zero if DC is not modelled), then one entry per order.
 */
import { type Complex, ONE, ZERO, divide, multiply, polar, scale, subtract } from '../tools/complex';

/** What the bank expects in the signal. Orders ascend, are positive and differ. */
export interface Model {
  readonly orders: readonly number[];
  readonly dc: boolean;
}

/** The model's eigenvalues over jω: ±ν for each order, and 0 for DC. */
export const modesOf = ({ orders, dc }: Model): number[] => [
  ...(dc ? [0] : []),
  ...orders.flatMap((order) => [order, -order]),
];

/** The paper's poles, −σ ± jν, in units of the fundamental's ω. Stable for any σ > 0. */
export const polesAtSigma = (model: Model, sigma: number): Complex[] =>
  modesOf(model).map((mode) => ({ re: -sigma, im: mode }));

/**
 * Partial fractions of Π(s − pole) / Π(s − root). Taking one pole and one root at a time keeps every factor near 1,
 * where the paper's polynomial coefficients lose all precision by 30 orders.
 */
function residue(roots: Complex[], poles: readonly Complex[], index: number): Complex {
  const at = roots[index];
  let product = ONE;
  for (let m = 0; m < roots.length; m++) {
    const toPole = subtract(at, poles[m]);
    product = multiply(product, m === index ? toPole : divide(toPole, subtract(at, roots[m])));
  }
  return product;
}

/** Turns gains per mode into gains per slot. An order has two conjugate modes, so its gain is twice that of one. */
function perSlot(model: Model, gainOfMode: (index: number) => Complex): Complex[] {
  const first = Number(model.dc);
  const dc = model.dc ? { re: gainOfMode(0).re, im: 0 } : ZERO;
  return [dc, ...model.orders.map((_, i) => scale(gainOfMode(first + 2 * i), 2))];
}

/** l = ν(k + j·g) of dx/dt = ω(jνx + l·e), for one pole per mode in conjugate pairs. Poles may repeat. */
export function placeContinuous(model: Model, poles: readonly Complex[]): Complex[] {
  const roots = modesOf(model).map((mode) => ({ re: 0, im: mode }));
  return perSlot(model, (index) => residue(roots, poles, index));
}

/** L of "turn x by νθ, then add L·e", with each continuous pole p mapped exactly to exp(pθ). */
export function placeDiscrete(model: Model, poles: readonly Complex[], stepRad: number): Complex[] {
  const roots = modesOf(model).map((mode) => polar(1, mode * stepRad));
  const mapped = poles.map((pole) => polar(Math.exp(pole.re * stepRad), pole.im * stepRad));
  return perSlot(model, (index) => divide(residue(roots, mapped, index), roots[index]));
}

/**
 * L for the same real gain l on every order: the sSOGI and ANF banks. The trapezoidal rule keeps ΣL below 2, which
 * is stable at any rate. Plain l·θ is not.
 */
export function uniformDiscrete(model: Model, gain: number, stepRad: number): Complex[] {
  const perMode = (gain * stepRad) / 2;
  const damped = { re: perMode / (1 + (modesOf(model).length * perMode) / 2), im: 0 };
  return perSlot(model, () => damped);
}
