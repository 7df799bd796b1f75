/** kernel.wat, assembled by the build. */
export const KERNEL_BYTES: Uint8Array;
