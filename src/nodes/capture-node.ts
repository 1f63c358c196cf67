import { prepareResampler, resamplerProblem } from '../dsp/resampler.js';
import type { Format } from '../pcm/formats.js';
import { warnOfUnknown } from '../unknown-options.js';
import { createNode } from './create-node.js';
import { CHUNK_OPTIONS, type ChunkOptions, deliveryInput, handOver, readDelivery } from './delivery.js';
import type { Chunk } from './link/protocol.js';
import { type BinfoldNode, emit } from './node.js';
import { readWire, WIRE_OPTIONS, type WireOptions } from './wire.js';

/** Options of {@link createCaptureNode}. */
export interface CaptureOptions<Kind extends Format = Format> extends WireOptions<Kind>, ChunkOptions {}

/** Turns its input into `chunk` events. It has no output, and needs no connection to the destination. */
export type CaptureNode<Kind extends Format = Format> = BinfoldNode<{ chunk: Event & Chunk<Kind> }> & {
  /** Delivers all that is held, the last of it as a short chunk, and then resolves. Capture goes on. */
  flush(): Promise<void>;
};

/**
 * A node that resamples its input, and hands it over in chunks.
 * @example
 * const capture = await createCaptureNode(context, { sampleRate: 16000, format: 'int16' });
 * capture.onchunk = ({ data }) => socket.send(data);
 * microphone.connect(capture);
 */
export async function createCaptureNode<Kind extends Format = 'float32'>(
  context: BaseAudioContext,
  options: CaptureOptions<Kind>,
): Promise<CaptureNode<Kind>> {
  const { sampleRate, format } = readWire(context, options);
  warnOfUnknown('createCaptureNode', options, [...WIRE_OPTIONS, ...CHUNK_OPTIONS]);
  const problem = resamplerProblem({ ...options, inputRate: context.sampleRate, outputRate: sampleRate });
  const delivery = readDelivery(context, options, sampleRate * problem.channels);
  return createNode(context, options, {
    kind: 'capture',
    nodeOptions: { ...deliveryInput(delivery, problem.channels), numberOfOutputs: 0 },
    events: ['chunk'],
    prepare: (constraints) => prepareResampler(problem, constraints),
    async start(link): Promise<Partial<CaptureNode<Kind>>> {
      link.onMessage = (chunk) => emit(link.node, 'chunk', chunk);
      await handOver(delivery, (transfer) => link.ask('start', [delivery, sampleRate, format], transfer));
      return { flush: () => link.ask('flush', []) };
    },
  });
}
