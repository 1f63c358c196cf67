import { checkOptions } from '../checks.js';
import { type FilterBankOptions, PreparedBank } from '../dsp/prepare-bank.js';
import { type ChunkOptions, handOver, readDelivery } from './delivery.js';
import { checkContext } from './link/context.js';
import { Link } from './link/link.js';
import { type NodeOptions, prepareContext } from './link/load.js';
import type { BandChunk } from './link/protocol.js';
import { buffersOf, finishInTurns, sendInBatches } from './link/transfer.js';
import { type BinfoldNode, completeNode, emit, inputOptions } from './node.js';

/** Options of {@link createFilterBankNode}. */
export interface FilterBankNodeOptions
  extends Omit<FilterBankOptions, 'sampleRate' | 'input' | 'quantum'>,
    Pick<NodeOptions, 'workletUrl'>,
    ChunkOptions {}

/** Turns its input, mixed to mono, into a stream of `chunk` events for each band. Output `k` is band `k`'s audio, if it has any. */
export type FilterBankNode = BinfoldNode<{ chunk: Event & BandChunk }> & {
  /** Moves a band to a new centre in Hz, with continuous phase. Resolves once the processor has it. */
  retune(band: number, frequency: number): Promise<void>;
  /** Delivers all that is held, and then resolves. The bank goes on as if it had just been made. */
  flush(): Promise<void>;
};

/**
 * A node that mixes, filters and decimates many bands from one forward FFT.
 * @example
 * const bank = await createFilterBankNode(context, { bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] });
 * bank.onchunk = ({ band, data }) => draw(band, data);
 */
export async function createFilterBankNode(
  context: BaseAudioContext,
  options: FilterBankNodeOptions,
): Promise<FilterBankNode> {
  checkContext(context);
  checkOptions(options, '{ bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] }');
  const { sampleRate } = context;
  const constraints = await prepareContext(context, options);
  const prepared = new PreparedBank({ ...options, sampleRate, input: 'real' }, constraints);
  const { plan, outputs, bandCount } = prepared;
  const samplesPerSecond = outputs
    .slice(0, bandCount)
    .reduce((sum, { decimation }) => sum + (2 * sampleRate) / decimation, 0);
  const delivery = readDelivery(context, options, samplesPerSecond);
  const audioOutputs = outputs.slice(bandCount).map(({ band }) => band);
  const numberOfOutputs = Math.max(-1, ...audioOutputs) + 1;
  const link = new Link(context, 'bank', {
    ...inputOptions(1),
    numberOfOutputs,
    outputChannelCount: Array(numberOfOutputs).fill(1),
  });
  link.onMessage = (chunk) => emit(link.node, 'chunk', chunk);
  const members = {
    plan,
    flush: () => link.ask('flush', []),
    async retune(band: number, frequency: number): Promise<void> {
      const pieces = prepared.retune(band, frequency);
      await link.ask('load', [pieces], buffersOf(pieces));
    },
  };
  return completeNode<FilterBankNode, 'bank'>(link, ['chunk'], members, async () => {
    link.tell('build', [plan, audioOutputs]);
    await finishInTurns(sendInBatches(prepared.pieces(), (batch) => link.tell('load', [batch], buffersOf(batch))));
    await handOver(delivery, (transfer) => link.ask('start', [delivery], transfer));
  });
}
