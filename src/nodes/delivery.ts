import { checkLimit, checkNumber, refuse } from '../checks.js';
import { BinfoldError } from '../errors.js';
import { isOffline, quantumOf } from './link/context.js';
import type { Delivery } from './link/protocol.js';

/** How a node hands over its chunks. */
export interface ChunkOptions {
  /** The length of a chunk in seconds, rounded to whole frames. Default 0.02. */
  chunkDuration?: number;
  /** Gets the chunks as messages, in place of the node's events, so that they reach a Worker directly. It is transferred. */
  port?: MessagePort;
}

/** In the chunks that are being filled. */
const MOST_SAMPLES = 2 ** 25;

/** `samplesPerSecond` counts all channels and bands. */
export function readDelivery(
  context: BaseAudioContext,
  { chunkDuration = 0.02, port }: ChunkOptions,
  samplesPerSecond: number,
): Delivery {
  checkNumber('chunkDuration', chunkDuration, 0.001, 10, 'seconds');
  const samples = Math.ceil(chunkDuration * samplesPerSecond);
  checkLimit(samples, MOST_SAMPLES, `Chunks of ${chunkDuration} s hold ${samples} samples`, 'Lower chunkDuration');
  if (port !== undefined && !(port instanceof MessagePort))
    refuse('port', port, 'one end of a MessageChannel; send the other to the Worker');
  return { chunkDuration, port, quantum: quantumOf(context), endFrame: isOffline(context) ? context.length : Infinity };
}

/** `start` transfers the port, which fails if that was done before. */
export async function handOver({ port }: Delivery, start: (transfer: Transferable[]) => Promise<void>): Promise<void> {
  try {
    await start(port ? [port] : []);
  } catch (error) {
    if (error instanceof BinfoldError) throw error;
    refuse('port', port, 'one that has not been transferred; make a new MessageChannel for each node');
  }
}
