/** A board with one voltage: a row for each clamp. */
import type { JSX } from 'preact';
import { getOwn } from '../../core/records';
import { capitalised } from '../../core/text';
import type { AnyMetrics, AnyPower } from '../../quality/metrics/metrics';
import { POWER_QUANTITIES, isPublished } from '../../quality/quantities/table';
import { fixed, measured, quantityText } from '../../report/format';
import { Scroll } from './parts';

const SHOWN = POWER_QUANTITIES.filter(isPublished);

export function Clamps({ metrics: { channels, power } }: { metrics: AnyMetrics }): JSX.Element {
  const cellsOf = (part: AnyPower): JSX.Element[] =>
    SHOWN.map((quantity) => (
      <td key={quantity.name}>{quantityText(quantity, quantity.read(part), part.apparent ?? undefined)}</td>
    ));
  return (
    <Scroll>
      <table>
        <thead>
          <tr>
            {['Clamp', 'Current', 'THD', ...SHOWN.map(({ label }) => capitalised(label))].map((head) => (
              <th key={head}>{head}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {power?.phases.map((phase) => {
            const { rms, unit, thd } = getOwn(channels, phase.current) ?? {};
            return (
              <tr key={phase.current}>
                <th>{phase.current}</th>
                <td>{measured(rms, unit)}</td>
                <td>{fixed(thd, 1, '%')}</td>
                {cellsOf(phase)}
              </tr>
            );
          })}
          {power && (
            <tr>
              <th colSpan={3}>Sum of all clamps</th>
              {cellsOf(power.total)}
            </tr>
          )}
        </tbody>
      </table>
    </Scroll>
  );
}
