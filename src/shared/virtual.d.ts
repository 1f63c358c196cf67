/** Modules that the build makes; see `tools/embed.js`. */
declare module 'virtual:kernels' {
  /** The WebAssembly modules, in hexadecimal. */
  export const single: string;
  export const double: string;
}

declare module 'virtual:worklet' {
  /** For each processor, the text of the scripts that it needs, in order. */
  export const capture: readonly string[];
  export const player: readonly string[];
  export const filter: readonly string[];
  export const bank: readonly string[];
  /** The version and a hash of the scripts: equal only for a controller and a processor that belong together. */
  export const build: string;
}
