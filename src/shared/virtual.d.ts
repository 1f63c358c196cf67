/** Modules that the build generates; see `tools/embed.js`. */
declare module 'virtual:kernels' {
  /** The WebAssembly modules for single and double precision, as text that `kernels/simd/module.ts` decodes. */
  export const single: string;
  export const double: string;
}

declare module 'virtual:worklet' {
  /** For each processor, the source text of the scripts that it needs, in the order in which they must load. */
  export const capture: readonly string[];
  export const player: readonly string[];
  export const filter: readonly string[];
  export const bank: readonly string[];
  /**
   * The package version and a hash of the scripts. A node on the main thread works only with a processor that was built
   * with the same value.
   */
  export const build: string;
}
