import { arctangent } from './arctangent';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const TAU = 2 * Math.PI;
export const RADIANS_PER_DEGREE = Math.PI / 180;
export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export const polar = (length: number, angleRad: number): Complex => ({
  re: length * Math.cos(angleRad),
  im: length * Math.sin(angleRad),
});
export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const subtract = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const scale = (a: Complex, factor: number): Complex => ({ re: a.re * factor, im: a.im * factor });
export const conjugate = (a: Complex): Complex => ({ re: a.re, im: -a.im });
export const multiply = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});
export const norm = (a: Complex): number => a.re * a.re + a.im * a.im;
export const divide = (a: Complex, b: Complex): Complex => scale(multiply(a, conjugate(b)), 1 / norm(b));
export const magnitude = (a: Complex): number => Math.sqrt(norm(a));
export const angle = (a: Complex): number => arctangent(a.im, a.re);

/** The same direction, within ±π. */
export const wrapAngle = (angleRad: number): number => angleRad - TAU * Math.round(angleRad / TAU);
