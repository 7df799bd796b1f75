/** The loops in WebAssembly SIMD. Each has a twin in TypeScript, for where the processor or the runtime has no SIMD. */
import { KERNEL_BYTES } from '#kernel-bytes';

/** The functions of kernel.wat. */
interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly tune: (...addressesAndValues: number[]) => void;
  readonly run: (...addressesAndValues: number[]) => number;
  readonly spread: (...addressesAndValues: number[]) => void;
}

export interface Kernel extends Omit<Exports, 'memory'> {
  readonly memory: Float64Array;
}

/** The part of the WebAssembly API that we use. Node's types leave it out. */
interface WebAssemblyApi {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
}

export const BYTES = Float64Array.BYTES_PER_ELEMENT;
/** Where things begin in the kernel's memory, in numbers. A bank comes first, and has room for 128 channels of 204 slots. */
export const AT = { tuningTable: 56_000, spreadTable: 57_500, samples: 60_000, grid: 64_096, end: 81_920 } as const;
/** The samples that it holds at a time. */
export const KERNEL_SAMPLES = AT.grid - AT.samples;

function load(): Kernel | undefined {
  try {
    const { Instance, Module } = (globalThis as unknown as { WebAssembly: WebAssemblyApi }).WebAssembly;
    const { memory, tune, run, spread } = new Instance(new Module(KERNEL_BYTES)).exports;
    return { memory: new Float64Array(memory.buffer), tune, run, spread };
  } catch {
    // There may be no SIMD. A limit on address space, or a browser's security policy, can also forbid an instance.
    return undefined;
  }
}

/** One instance serves all streams, so that none has memory to free. */
export const kernel = load();
