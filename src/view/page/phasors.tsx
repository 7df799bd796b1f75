/** The fundamentals as arrows, with the wiring check. */
import type { JSX } from 'preact';
import { getOwn } from '../../core/records';
import { lagOf } from '../../quality/metrics/lag';
import type { AnyMetrics } from '../../quality/metrics/metrics';
import { conductorsOf } from './conductors';
import { Card, State } from './parts';

const LENGTHS = { voltage: 100, current: 66 };

export function Phasors({ metrics, lost }: { metrics: AnyMetrics; lost: readonly string[] }): JSX.Element {
  // The angles of a lost phase are those of noise.
  const conductors = conductorsOf(metrics).filter(({ voltage }) => !lost.includes(voltage ?? ''));
  const fundamentalOf = (name: string | undefined) =>
    getOwn(metrics.channels, name ?? '')?.harmonics.find(({ order }) => order === 1);
  const arrows = (['voltage', 'current'] as const).flatMap((kind) => {
    const longest = Math.max(...conductors.map((conductor) => fundamentalOf(conductor[kind])?.rms ?? 0));
    return conductors.flatMap((conductor) => {
      const { rms = 0, angle = null } = fundamentalOf(conductor[kind]) ?? {};
      return angle === null || rms < 0.03 * longest
        ? []
        : {
            ...conductor,
            label: kind === 'voltage' ? conductor.label : conductor.line,
            kind,
            angle,
            length: (LENGTHS[kind] * rms) / longest,
          };
    });
  });
  const lags = conductors.flatMap(({ line, current }) => {
    const phase = metrics.power?.phases.find((candidate) => candidate.current === current);
    const lag = Math.round(lagOf(phase));
    return Number.isNaN(lag) || typeof fundamentalOf(current)?.angle !== 'number'
      ? []
      : `${line} ${lag ? `${lag < 0 ? 'leads' : 'lags'} by ${Math.abs(lag)}°` : 'is in phase'}`;
  });
  const against = metrics.circuit?.lineToLine ? ', each against its voltage to the star point, which is not drawn' : '';
  const hint = `Thin arrows are voltages and thick ones currents. ${lags.length ? `The current in ${lags.join(', ')}${against}.` : ''}`;
  return (
    <Card title="Phasors and wiring" half hint={hint}>
      <svg class="phasors" viewBox="-135 -122 270 244" role="img" aria-label={`Phasor diagram. ${hint}`}>
        <path
          d="M-100 0H100M0-100V100M100 0A100 100 0 0 0-100 0A100 100 0 0 0 100 0"
          fill="none"
          stroke="var(--line)"
        />
        {arrows.map(({ label, colour, kind, angle, length }) => {
          const [turn, reach] = kind === 'voltage' ? [0, length + 16] : [14, length + 4];
          const radians = ((angle - turn) * Math.PI) / 180;
          return (
            <g key={`${label} ${kind}`} fill={colour} stroke={colour}>
              <path
                d={`M0 0H${length - 9}m0-3.5l9 3.5l-9 3.5z`}
                stroke-width={kind === 'voltage' ? 1.5 : 4}
                transform={`rotate(${-angle})`}
              />
              <text
                x={reach * Math.cos(radians)}
                y={4 - reach * Math.sin(radians)}
                stroke="none"
                fill="var(--text)"
                font-size="11"
                text-anchor="middle"
              >
                {/^(L\d|N$)/.test(label) && (kind === 'voltage' ? 'U' : 'I')}
                {label.replace(/(^|–)L(?=\d)/g, '').slice(0, 6)}
              </text>
            </g>
          );
        })}
      </svg>
      <p>
        {lost.length ? (
          <State level="doubtful">The wiring is not checked while a phase is lost.</State>
        ) : metrics.flagged ? (
          <State level="doubtful">The wiring is not checked during a disturbance.</State>
        ) : !metrics.power ? (
          <State level="doubtful">The clamps are not checked. That needs a current for each voltage.</State>
        ) : metrics.note ? (
          <State level="doubtful">{metrics.note}</State>
        ) : (
          <State level="good">No sign of a wiring mistake.</State>
        )}
      </p>
    </Card>
  );
}
