import { findCircuit } from '../circuit/circuit';
import { type TimedWaveform, durationMs } from '../core/messages';
import { mean, sum } from '../dsp/tools/numbers';
import { type Energy, addEnergy, energyFrom } from '../quality/metrics/energy';

/** Makes of an emulated signal what a Shelly Pro 3EM would send. */

/** Gives the function that turns each block into a notification. It counts the energy. */
export function shellyEncoder(): (block: TimedWaveform) => string {
  let energy: Energy | undefined;
  return (block) => {
    const { voltages, currents } = findCircuit(block).circuit;
    const meanProduct = (a: string, b: string): number =>
      mean(block.channels[a].map((sample, k) => sample * block.channels[b][k]));
    const phases = voltages.map((u, p) => ({
      voltage: Math.sqrt(meanProduct(u, u)),
      ...(currents[p] && {
        current: Math.sqrt(meanProduct(currents[p], currents[p])),
        act_power: meanProduct(u, currents[p]),
      }),
    }));
    energy = addEnergy(
      energy,
      energyFrom({ active: sum(phases.map((phase) => phase.act_power ?? 0)) }, durationMs(block)),
    );
    const fields = phases.flatMap((phase, p) =>
      Object.entries(phase).map(([name, value]) => [`${'abc'[p]}_${name}`, Number(Number(value).toFixed(2))] as const),
    );
    const params = {
      ts: (block.time + durationMs(block)) / 1000,
      'em:0': Object.fromEntries(fields),
      'emdata:0': { total_act: energy?.imported, total_act_ret: energy?.exported },
    };
    return JSON.stringify({ method: 'NotifyStatus', params });
  };
}
