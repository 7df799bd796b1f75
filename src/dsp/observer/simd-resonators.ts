/** The resonators with their loops in the SIMD kernel. */
import { AT, BYTES, type Kernel, kernel, KERNEL_SAMPLES } from '../kernel';
import { Ring } from '../tools/ring';
import { COEFFICIENT, Resonators, ROW, STATE } from './resonators';

function simdResonators({ memory, tune, run }: Kernel): typeof Resonators {
  /** The banks take turns in the kernel's memory. Each stays until another needs the place. */
  const resident: { bank?: SimdResonators; table?: Float64Array } = { bank: undefined, table: undefined };

  class SimdResonators extends Resonators {
    private readonly ownNumbers = this.numbers;
    private readonly sharedNumbers = memory.subarray(0, this.numbers.length);

    override tune(table: Float64Array, offsetRad: number, gainScale: number): void {
      if (resident.bank !== this) this.moveIn();
      if (resident.table !== table) memory.set((resident.table = table), AT.tuningTable);
      this.pairs = table.length / ROW.size;
      const { pairs, statesAt, errorsAt, channelSize } = this;
      const end = BYTES * COEFFICIENT.size * pairs;
      tune(
        BYTES * AT.tuningTable,
        0,
        end,
        BYTES * statesAt,
        BYTES * errorsAt,
        BYTES * channelSize,
        offsetRad,
        gainScale,
      );
    }

    override run(
      channel: number,
      samples: Float64Array,
      from: number,
      to: number,
      errorEnergy: number,
      errors?: Ring,
    ): number {
      if (resident.bank !== this) this.moveIn();
      const state = BYTES * (this.statesAt + this.channelSize * channel);
      const stateEnd = state + BYTES * STATE.size * this.pairs;
      for (let k = from; k < to;) {
        let at: number = AT.samples;
        while (k < to && at < AT.samples + KERNEL_SAMPLES) memory[at++] = samples[k++];
        errorEnergy = run(
          0,
          state,
          stateEnd,
          BYTES * (this.errorsAt + channel),
          BYTES * AT.samples,
          BYTES * at,
          errorEnergy,
        );
        errors?.pushAll(memory, AT.samples, at);
      }
      return errorEnergy;
    }

    private moveIn(): void {
      const { bank } = resident;
      bank?.ownNumbers.set(bank.sharedNumbers);
      if (bank) bank.numbers = bank.ownNumbers;
      this.sharedNumbers.set(this.ownNumbers);
      this.numbers = this.sharedNumbers;
      resident.bank = this;
    }
  }
  return SimdResonators;
}

/** The fastest resonators that can run here. */
export const FastResonators = kernel ? simdResonators(kernel) : Resonators;
