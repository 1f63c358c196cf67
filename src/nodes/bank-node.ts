import { all } from 'virtual:worklet';
import { PreparedBank } from '../prepare/bank.js';
import { BankLayout } from '../prepare/bank-layout.js';
import { type Band, type FilterBankOptions, readBankOptions } from '../prepare/bank-options.js';
import { checkCount, checkOptions, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import {
  CHUNK_OPTIONS,
  type ChunkOptions,
  chunkInputOptions,
  handOver,
  readChunkDuration,
  readChunkOutput,
} from './chunk-options.js';
import { createNode, NODE_OPTIONS, type NodeOptions } from './create-node.js';
import { watchListeners } from './listeners.js';
import { type BinfoldNode, emit } from './node.js';
import type { RpcClient } from './rpc/client.js';
import { isOffline } from './rpc/context.js';
import { type AnyContext, readHost } from './rpc/host.js';
import type { BandChunk, BandStages } from './rpc/protocol.js';
import { buffersOf } from './rpc/transfer.js';

/** Options of {@client createFilterBankNode}. */
export interface FilterBankNodeOptions
  extends Omit<FilterBankOptions, 'sampleRate' | 'input' | 'quantum'>,
    Pick<NodeOptions, 'workletUrl' | 'signal' | 'AudioWorkletNode'>,
    ChunkOptions {
  /** Default `'real'`, which is mixed to mono. With `'complex'`, the left channel is I and the right is Q. */
  input?: 'real' | 'complex';
  /** How many audio outputs the node has, for bands that are added later. By default, as many as its bands need. */
  outputs?: number;
}

/** Turns its input into a stream of `chunk` events for each band. Output `k` is band `k`'s audio, if it has any. */
export type FilterBankNode = BinfoldNode<{ chunk: Event & BandChunk }> & {
  /** Moves a band to a new centre in Hz, with continuous phase. Resolves once the processor has it. */
  retune(band: number, frequency: number): Promise<void>;
  /** Starts a band at the lowest free index, and resolves to that. Its audio fades in, and no other band is disturbed. */
  addBand(band: Band): Promise<number>;
  /** Resolves after the band's last chunk. Its audio fades out, and other bands keep their indices. */
  removeBand(band: number): Promise<void>;
  /** Delivers all that is held, and then resolves. The bank goes on as if it had just been made. */
  flush(): Promise<void>;
};

function samplesPerSecond(sampleRate: number, bands: readonly { decimation: number }[]): number {
  return bands.reduce((sum, { decimation }) => sum + (2 * sampleRate) / decimation, 0);
}

/** `offset` is the index of the first band. */
function stagesOf({ outputs, bandCount }: PreparedBank, offset = 0): BandStages {
  return { bands: outputs.map(({ band }) => offset + band), firstAudio: bandCount };
}

/** A live bank stops posting at the first chunk that nobody listens for, so one that listens from the start misses none. */
function emitChunks(client: RpcClient<'bank'>): void {
  let isPosting = true;
  const setPosting = (posting: boolean): void => {
    if (posting !== isPosting && !client.error && !isOffline(client.context)) client.notify('setPosting', [posting]);
    isPosting = posting;
  };
  const listeners = watchListeners(client.node, 'chunk', () => setPosting(true));
  client.onMessage = (chunk) => (listeners.isHeard ? emit(client.node, 'chunk', chunk) : setPosting(false));
}

async function addBand(
  client: RpcClient<'bank'>,
  layout: BankLayout,
  numberOfOutputs: number,
  band: Band,
): Promise<number> {
  client.check();
  const { index, prepared } = layout.prepare(band);
  if (prepared.outputs.length > 1 && index >= numberOfOutputs)
    refuse(
      'band.outputFrequency',
      band.outputFrequency,
      `left out, since the node has no output ${index}; create it with outputs: ${index + 1} or more`,
    );
  const coefficients = [...prepared.coefficients];
  // All is sent at once, so that calls take effect in their order.
  const built = client.request('build', [prepared.plan, prepared.routing]);
  client.notify('load', [coefficients], buffersOf(coefficients));
  const added = client.request('addBand', [stagesOf(prepared, index)]);
  layout.add(index, prepared);
  built.catch(() => client.error ?? layout.remove(index));
  await Promise.all([built, added]);
  return index;
}

function membersOf(client: RpcClient<'bank'>, layout: BankLayout, numberOfOutputs: number): Partial<FilterBankNode> {
  return {
    get plan() {
      return layout.plan;
    },
    get latency() {
      return layout.plan.latency;
    },
    flush: () => client.request('flush', []),
    async retune(band, frequency) {
      const coefficients = layout.retune(band, frequency);
      await client.request('retune', [band, coefficients], buffersOf(coefficients));
    },
    addBand: (band) => addBand(client, layout, numberOfOutputs, band),
    async removeBand(band) {
      client.check();
      layout.remove(band);
      await client.request('removeBand', [band]);
    },
  };
}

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
  warnOfUnknown('createFilterBankNode', options, [
    ...NODE_OPTIONS,
    ...CHUNK_OPTIONS,
    'bands',
    'quality',
    'input',
    'outputs',
  ]);
  const { sampleRate } = host.context;
  const settings = readBankOptions({ ...options, sampleRate }, true);
  const { inputs, bands } = settings;
  const output = readChunkOutput(
    host.context,
    options,
    readChunkDuration(options.chunkDuration),
    samplesPerSecond(sampleRate, bands),
  );
  const needed = bands.findLastIndex(({ outputFrequency }) => outputFrequency !== undefined) + 1;
  const numberOfOutputs = checkCount('outputs', options.outputs ?? needed, LIMITS.bands, needed);
  return createNode(
    host,
    { ...options, partitions: undefined },
    {
      kind: 'bank',
      worklet: { text: all, hasAll: true },
      nodeOptions: {
        ...chunkInputOptions(output, inputs),
        // A mono source is I alone.
        ...(inputs === 2 && { channelInterpretation: 'discrete' }),
        numberOfOutputs,
        outputChannelCount: Array(numberOfOutputs).fill(1),
      },
      events: [],
      prepare: (constraints) => new PreparedBank(settings, constraints),
      async start(client, prepared, constraints) {
        const layout = new BankLayout(prepared, settings, constraints);
        await handOver(output, (transfer) =>
          client.request('start', [output, stagesOf(prepared), inputs, layout.budget * sampleRate], transfer),
        );
        emitChunks(client);
        // Chunks must come, wherever the audio goes.
        if (numberOfOutputs > 0) client.keepRendering();
        return membersOf(client, layout, numberOfOutputs);
      },
    },
  );
}
