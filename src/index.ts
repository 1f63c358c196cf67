/** `binfold`: Web Audio nodes, and everything in `binfold/dsp`. */
export * from './dsp/index.js';
export { createFilterBankNode, type FilterBankNode, type FilterBankNodeOptions } from './nodes/bank-node.js';
export { type CaptureNode, type CaptureOptions, createCaptureNode } from './nodes/capture-node.js';
export type { ChunkOptions } from './nodes/chunk-options.js';
export type { NodeOptions } from './nodes/create-node.js';
export {
  type BinfoldConvolverNode,
  type ConvolverNodeOptions,
  createConvolverNode,
} from './nodes/filter/convolver-node.js';
export type { ConvolverBuffer } from './nodes/filter/convolver-response.js';
export { createFilterNode, type FilterNode, type FilterNodeOptions } from './nodes/filter/filter-node.js';
export type { BinfoldNode, BinfoldNodeMembers, EventHandlers, NodeEvents } from './nodes/node.js';
export type { PcmOptions } from './nodes/pcm-options.js';
export type { AudioDataLike, PlayerData, ReplyOptions, WriteOptions } from './nodes/player/data.js';
export type { PlayerBufferOptions } from './nodes/player/player-node.js';
export {
  createPlayerNode,
  type PlayerNode,
  type PlayerOptions,
  type WavPlayerOptions,
} from './nodes/player/player-node.js';
export type { PlayerState } from './nodes/player/playhead.js';
export type { ClearResult, PlaybackPosition, PlaybackResult, ReplyName } from './nodes/player/reply.js';
export type { PlayerSource, PlayOptions } from './nodes/player/source.js';
export type { BandChunk } from './nodes/rpc/commands/bank.js';
export type { Chunk } from './nodes/rpc/commands/capture.js';
export type { AnyContext, ContextLibraryOptions, NodeIn } from './nodes/rpc/host.js';
export type { Downmix } from './pcm/downmix.js';
export type { TextEncoding } from './pcm/text-reader.js';
