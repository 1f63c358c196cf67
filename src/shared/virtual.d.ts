/** Modules that the build makes; see `tools/embed.js`. */
declare module 'virtual:kernels' {
  /** The WebAssembly modules, in hexadecimal. */
  export const single: string;
  export const double: string;
}

declare module 'virtual:worklet' {
  /** The bundled processors, in pieces of text: the capture's and the player's, and all. */
  export const voice: readonly string[];
  export const all: readonly string[];
  /** The version and a hash of the bundle: equal only for a controller and a processor that belong together. */
  export const build: string;
}
