import type { Format } from '../pcm/formats.js';
import type { QualityOptions } from '../prepare/resampler.js';
import { checkOptions } from '../shared/checks.js';
import { NODE_OPTIONS, type NodeOptions } from './create-node.js';
import { type AnyContext, type ContextLibraryOptions, type Host, resolveHost } from './rpc/host.js';

/** Describes the PCM that a capture delivers or a player accepts. */
export interface PcmOptions<Kind extends Format = Format> extends NodeOptions, QualityOptions {
  /** Sample rate of the PCM in Hz. It may differ from the context's rate. */
  sampleRate: number;
  /** Sample format of the PCM. Default `'float32'`. */
  format?: Kind;
  /** Number of interleaved channels, from 1 to 32. Default 1. */
  channels?: number;
}

export const PCM_OPTIONS = [...NODE_OPTIONS, 'partitions', 'quality', 'phase', 'sampleRate', 'format', 'channels'];

export function resolvePcmHost(context: AnyContext, options: ContextLibraryOptions): Host {
  const host = resolveHost(context, options);
  checkOptions(options, "{ sampleRate: 16000, format: 'int16' }");
  return host;
}
