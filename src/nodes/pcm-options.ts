import type { Format } from '../pcm/formats.js';
import type { QualityOptions } from '../prepare/resampler.js';
import { checkOptions } from '../shared/checks.js';
import { NODE_OPTIONS, type NodeOptions } from './create-node.js';
import { type AnyContext, type ContextLibraryOptions, type Host, resolveHost } from './rpc/host.js';

/** The stream on the far side of a capture or a player. */
export interface PcmOptions<Kind extends Format = Format> extends NodeOptions, QualityOptions {
  /** The chunks' rate in Hz, whatever the context's is. */
  sampleRate: number;
  /** Default `'float32'`. */
  format?: Kind;
  /** Interleaved in the chunks. Default 1. */
  channels?: number;
}

export const PCM_OPTIONS = [...NODE_OPTIONS, 'partitions', 'quality', 'phase', 'sampleRate', 'format', 'channels'];

export function resolvePcmHost(context: AnyContext, options: ContextLibraryOptions): Host {
  const host = resolveHost(context, options);
  checkOptions(options, "{ sampleRate: 16000, format: 'int16' }");
  return host;
}
