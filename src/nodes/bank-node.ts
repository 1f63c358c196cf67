import { checkOptions } from '../checks.js';
import { type FilterBankOptions, readBankOptions } from '../dsp/bank-options.js';
import { PreparedBank } from '../dsp/prepare-bank.js';
import { warnOfUnknown } from '../unknown-options.js';
import { createNode, NODE_OPTIONS, type NodeOptions } from './create-node.js';
import {
  CHUNK_OPTIONS,
  type ChunkOptions,
  deliveryInput,
  handOver,
  readChunkDuration,
  readDelivery,
} from './delivery.js';
import { type AnyContext, readHost } from './link/host.js';
import type { BandChunk } from './link/protocol.js';
import { buffersOf } from './link/transfer.js';
import { type BinfoldNode, emit } from './node.js';

/** Options of {@link createFilterBankNode}. */
export interface FilterBankNodeOptions
  extends Omit<FilterBankOptions, 'sampleRate' | 'input' | 'quantum'>,
    Pick<NodeOptions, 'workletUrl' | 'signal' | 'AudioWorkletNode'>,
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
  context: AnyContext,
  options: FilterBankNodeOptions,
): Promise<FilterBankNode> {
  const host = readHost(context, options);
  checkOptions(options, '{ bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] }');
  warnOfUnknown('createFilterBankNode', options, [...NODE_OPTIONS, ...CHUNK_OPTIONS, 'bands', 'quality']);
  const { sampleRate } = host.context;
  const settings = readBankOptions({ ...options, sampleRate, input: 'real' }, true);
  const samplesPerSecond = settings.bands.reduce((sum, { decimation }) => sum + (2 * sampleRate) / decimation, 0);
  const delivery = readDelivery(host.context, options, readChunkDuration(options.chunkDuration), samplesPerSecond);
  const audioOutputs = settings.bands.flatMap(({ outputFrequency }, band) =>
    outputFrequency === undefined ? [] : [band],
  );
  const numberOfOutputs = Math.max(-1, ...audioOutputs) + 1;
  return createNode(
    host,
    { ...options, partitions: undefined },
    {
      kind: 'bank',
      nodeOptions: {
        ...deliveryInput(delivery, 1),
        numberOfOutputs,
        outputChannelCount: Array(numberOfOutputs).fill(1),
      },
      events: ['chunk'],
      prepare: (constraints) => new PreparedBank(settings, constraints),
      async start(link, prepared): Promise<Partial<FilterBankNode>> {
        link.onMessage = (chunk) => emit(link.node, 'chunk', chunk);
        await handOver(delivery, (transfer) => link.ask('start', [delivery, audioOutputs], transfer));
        // Chunks must come, wherever the audio goes.
        if (numberOfOutputs > 0) link.keepRendering();
        return {
          flush: () => link.ask('flush', []),
          async retune(band, frequency) {
            const pieces = prepared.retune(band, frequency);
            await link.ask('retune', [pieces], buffersOf(pieces));
          },
        };
      },
    },
  );
}
