/** `binfold`: Web Audio nodes, and everything in `binfold/dsp`. */
export * from './dsp/index.js';
export { createFilterBankNode, type FilterBankNode, type FilterBankNodeOptions } from './nodes/bank-node.js';
export { type CaptureNode, type CaptureOptions, createCaptureNode } from './nodes/capture-node.js';
export {
  type BinfoldConvolverNode,
  type ConvolverNodeOptions,
  createConvolverNode,
} from './nodes/filter/convolver-node.js';
export { createFilterNode, type FilterNode, type FilterNodeOptions } from './nodes/filter/filter-node.js';
export {
  createPlayerNode,
  type PlayerNode,
  type PlayerOptions,
  type WavPlayerOptions,
} from './nodes/player/player-node.js';
export type { BandChunk, Chunk } from './nodes/rpc/protocol.js';
export type { Format } from './pcm/formats.js';
