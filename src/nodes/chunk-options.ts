import type { Downmix } from '../pcm/downmix.js';
import { checkLimit, checkNumber, kindOf, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { inputOptions } from './node.js';
import { isOffline } from './rpc/context.js';
import type { ChunkSettings } from './rpc/protocol.js';

/** How a node hands over its chunks. */
export interface ChunkOptions {
  /** The length of a chunk in seconds, rounded to whole frames. Default 0.02. */
  chunkDuration?: number;
  /** Gets the chunks as messages, in place of the node's events, so that they reach a Worker directly. It is transferred. */
  port?: MessagePort;
  /**
   * How the input becomes mono: `'average'` for the mean of all its channels, or the index of one. The default,
   * `'speakers'`, is Web Audio's: it mixes 2, 4 and 6 channels as loudspeakers, and takes the first of any other number.
   */
  downmix?: Downmix;
}

export const CHUNK_OPTIONS = ['chunkDuration', 'port', 'downmix'];

/** In the chunks that are being filled. */
const MAX_SAMPLES = 2 ** 25;

export function checkChunkDuration(chunkDuration = 0.02): number {
  return checkNumber('chunkDuration', chunkDuration, 0.001, 10, 'seconds');
}

/** `samplesPerSecond` counts all channels and bands. */
export function checkChunkSettings(
  context: BaseAudioContext,
  { port, downmix = 'speakers' }: ChunkOptions,
  chunkDuration: number,
  channels: number,
  samplesPerSecond: number,
): ChunkSettings {
  const samples = Math.ceil(chunkDuration * samplesPerSecond);
  checkLimit(samples, MAX_SAMPLES, `Chunks of ${chunkDuration} s hold ${samples} samples`, 'Lower chunkDuration');
  if (port !== undefined && kindOf(port) !== 'MessagePort')
    refuse('port', port, 'one end of a MessageChannel; send the other to the Worker');
  const isIndex = Number.isInteger(downmix) && (downmix as number) >= 0 && (downmix as number) < LIMITS.channels;
  if (!isIndex && downmix !== 'speakers' && downmix !== 'average')
    refuse('downmix', downmix, `'speakers', 'average', or a channel's index from 0 to ${LIMITS.channels - 1}`);
  return { channels, chunkDuration, port, downmix, endFrame: (isOffline(context) && context.length) || Infinity };
}

/** A processor that mixes its own input must get every channel of it. */
export function chunkInputOptions({ downmix, channels }: ChunkSettings): AudioWorkletNodeOptions {
  if (downmix === 'speakers') return inputOptions(channels);
  if (channels > 1) refuse('downmix', downmix, `left out when channels is ${channels}, since it makes one channel`);
  return { channelCountMode: 'max' };
}

/** `start` transfers the port, which fails if that was done before. */
export async function transferPort(
  { port }: ChunkSettings,
  start: (transfer: Transferable[]) => Promise<void>,
): Promise<void> {
  try {
    await start(port ? [port] : []);
  } catch (error) {
    if (error instanceof BinfoldError) throw error;
    refuse('port', port, 'one that has not been transferred; make a new MessageChannel for each node');
  }
}
