import { resamplerPieces } from '../coefficients/pieces.js';
import { resamplerProblem } from '../dsp/resampler.js';
import { sharedRow } from '../model/routing.js';
import type { Format } from '../pcm/formats.js';
import { chooseResamplerPlan } from '../planner/resampler-plan.js';
import { type ChunkOptions, handOver, readDelivery } from './delivery.js';
import { Link } from './link/link.js';
import { prepareContext } from './link/load.js';
import type { Chunk } from './link/protocol.js';
import { sendEngine } from './link/transfer.js';
import { type BinfoldNode, completeNode, emit, inputOptions } from './node.js';
import { readWire, type WireOptions } from './wire.js';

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
  const problem = resamplerProblem({ ...options, inputRate: context.sampleRate, outputRate: sampleRate });
  const delivery = readDelivery(context, options, sampleRate * problem.channels);
  const plan = chooseResamplerPlan(problem, await prepareContext(context, options));
  const link = new Link(context, 'capture', { ...inputOptions(problem.channels), numberOfOutputs: 0 });
  link.onMessage = (chunk) => emit(link.node, 'chunk', chunk);
  const members = { plan, flush: () => link.ask('flush', []) };
  return completeNode<CaptureNode<Kind>, 'capture'>(link, ['chunk'], members, async () => {
    await sendEngine(link, plan, sharedRow(problem.channels), resamplerPieces(plan, problem));
    await handOver(delivery, (transfer) => link.ask('start', [delivery, sampleRate, format], transfer));
  });
}
