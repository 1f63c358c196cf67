import type { Downmix } from '../pcm/downmix.js';
import { checkLimit, checkNumber, kindOf, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { inputOptions } from './node.js';
import type { ChunkSettings } from './rpc/commands/capture.js';
import { isOffline } from './rpc/context.js';

/** Options of the nodes that deliver chunks: the capture and the filter bank. */
export interface ChunkOptions {
  /** Length of a chunk in seconds, from 0.001 to 10, rounded to whole frames. Default 0.02. */
  chunkDuration?: number;
  /**
   * A port that receives the chunks as messages, so that they can go straight to a Worker. The node then fires no
   * `chunk` events. The port is transferred to the audio thread.
   */
  port?: MessagePort;
  /**
   * How the input is mixed to mono: `'average'` for the mean of all channels, or the index of the one channel to use.
   * The default, `'speakers'`, follows Web Audio's rule, which mixes 2, 4 or 6 channels as stereo, quad or 5.1. For any
   * other channel count, that rule uses only the first channel.
   */
  downmix?: Downmix;
}

export const CHUNK_OPTIONS = ['chunkDuration', 'port', 'downmix'];

/** Limit on the samples in one chunk or in the pre-roll, summed over all channels and bands. */
export const MAX_SAMPLES = 2 ** 25;

export function checkChunkDuration(chunkDuration = 0.02): number {
  return checkNumber('chunkDuration', chunkDuration, 0.001, 10, 'seconds');
}

/** Validates the chunk options. `samplesPerSecond` is the total over all channels and bands. */
export function checkChunkSettings(
  context: BaseAudioContext,
  { port, downmix = 'speakers' }: ChunkOptions,
  chunkDuration: number,
  channels: number,
  samplesPerSecond: number,
): ChunkSettings {
  const samples = Math.ceil(chunkDuration * samplesPerSecond);
  checkLimit(samples, MAX_SAMPLES, `Chunks of ${chunkDuration} s hold ${samples} samples`, 'Lower chunkDuration', {
    option: 'chunkDuration',
  });
  if (port !== undefined && kindOf(port) !== 'MessagePort')
    refuse('port', port, 'one end of a MessageChannel; send the other to the Worker');
  const isIndex = Number.isInteger(downmix) && (downmix as number) >= 0 && (downmix as number) < LIMITS.channels;
  if (!isIndex && downmix !== 'speakers' && downmix !== 'average')
    refuse('downmix', downmix, `'speakers', 'average', or a channel's index from 0 to ${LIMITS.channels - 1}`, [
      'speakers',
      'average',
    ]);
  return { channels, chunkDuration, port, downmix, endFrame: (isOffline(context) && context.length) || Infinity };
}

/**
 * Returns the node's channel options. Unless `downmix` is `'speakers'`, the processor mixes the input itself, so the
 * browser must pass all channels through.
 */
export function chunkInputOptions({ downmix, channels }: ChunkSettings): AudioWorkletNodeOptions {
  if (downmix === 'speakers') return inputOptions(channels);
  if (channels > 1) refuse('downmix', downmix, `left out when channels is ${channels}, since it makes one channel`);
  return { channelCountMode: 'max' };
}

/** Calls `start` with the transfer list for the port. Throws a clear error if the port was already transferred. */
export async function transferPort(
  { port }: ChunkSettings,
  start: (transfer: Transferable[]) => Promise<void>,
): Promise<void> {
  try {
    await start(port ? [port] : []);
  } catch (error) {
    if (error instanceof BinfoldError) throw error;
    refuse('port', port, 'a port that has not been transferred; make a new MessageChannel for each node');
  }
}
