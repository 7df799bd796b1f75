import { WIRINGS, type Wiring } from '../core/installation';

/** A small drawing of each wiring, for the dialogs and the manual. */

interface Plan {
  readonly conductors: readonly string[];
  /** Each voltage's name, with the places of the conductors that it lies between. */
  readonly voltages: Readonly<Record<string, readonly [number, number]>>;
  /** The name of each conductor's clamp. */
  readonly clamps: readonly string[];
}

const TO_FOURTH: Plan['voltages'] = { u1: [0, 3], u2: [1, 3], u3: [2, 3] };
const THREE_CLAMPS = ['i1', 'i2', 'i3'];
const PLANS: Record<Exclude<Wiring, 'auto'>, Plan> = {
  'single-phase': { conductors: ['L', 'N'], voltages: { u: [0, 1] }, clamps: ['i'] },
  'split-phase': { conductors: ['L1', 'N', 'L2'], voltages: { u1: [0, 1], u2: [2, 1] }, clamps: ['i1', '', 'i2'] },
  star: { conductors: ['L1', 'L2', 'L3', 'N'], voltages: TO_FOURTH, clamps: THREE_CLAMPS },
  delta: { conductors: ['L1', 'L2', 'L3'], voltages: { u12: [0, 1], u23: [1, 2], u31: [2, 0] }, clamps: THREE_CLAMPS },
  'delta-to-earth': { conductors: ['L1', 'L2', 'L3', 'Earth'], voltages: TO_FOURTH, clamps: THREE_CLAMPS },
  circuits: { conductors: ['L', '', '', 'N'], voltages: { u: [0, 3] }, clamps: THREE_CLAMPS },
};
const ROW_PIXELS = 30;
/** Where a conductor with no name branches off the first. */
const BRANCH_X = 190;

/** An SVG image. The supply is on the left. */
export function wiringDiagram(wiring: keyof typeof PLANS): string {
  const { conductors, voltages, clamps } = PLANS[wiring];
  const y = (place: number): number => 18 + ROW_PIXELS * place;
  const label = (x: number, top: number, text: string, colour: string): string =>
    `<text x="${x}" y="${top + 4}" fill="${colour}" stroke="none">${text}</text>`;
  const wires = conductors.map(
    (name, k) =>
      `<path d="${name ? `M38 ${y(k)}` : `M${BRANCH_X} ${y(0)}V${y(k)}`}H290"/>${label(2, y(k), name, '#888')}`,
  );
  const meters = Object.entries(voltages).map(([name, [from, to]], k) => {
    const x = 60 + 48 * k;
    const [start, end, back] = [y(from), y(to), to > from ? -8 : 8];
    return `<path d="M${x} ${start}V${end}m-4 ${back}L${x} ${end}l4 ${back}" stroke="#0072b2"/><circle cx="${x}" cy="${start}" r="2.5" fill="#0072b2" stroke="none"/>${label(x + 6, start + (to > from ? 15 : -15), name, '#0072b2')}`;
  });
  const rings = clamps.map(
    (name, k) =>
      name &&
      `<ellipse cx="235" cy="${y(k)}" rx="5" ry="10" stroke="#d55e00"/>${label(245, y(k) - 9, name, '#d55e00')}`,
  );
  const size = `width="330" height="${y(conductors.length) - 16}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img" aria-label="${WIRINGS[wiring]}" font-family="sans-serif" font-size="12" fill="none" stroke="#888" stroke-width="1.5">${[...wires, ...meters, ...rings].join('')}${label(296, y(0), 'Load', '#888')}</svg>`;
}
