import { bank as scripts } from 'virtual:worklet';
import { PreparedBank } from '../prepare/bank.js';
import { BankLayout } from '../prepare/bank-layout.js';
import { type Band, type BandSettings, checkBankOptions, type FilterBankOptions } from '../prepare/bank-options.js';
import type { BandStages } from '../runtime/chunks/bank-runtime.js';
import { checkCount, checkOptions, LIMITS, refuse } from '../shared/checks.js';
import { createJobQueue } from '../shared/tasks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import {
  CHUNK_OPTIONS,
  type ChunkOptions,
  checkChunkDuration,
  checkChunkSettings,
  chunkInputOptions,
  transferPort,
} from './chunk-options.js';
import { createNode, NODE_OPTIONS, type NodeOptions } from './create-node.js';
import { watchListeners } from './listeners.js';
import { type BinfoldNode, emit } from './node.js';
import type { RpcClient } from './rpc/client.js';
import { isOffline } from './rpc/context.js';
import { type AnyContext, type NodeIn, resolveHost } from './rpc/host.js';
import type { BandChunk, BankCommands } from './rpc/protocol.js';
import { buffersOf, sendEngine } from './rpc/transfer.js';

/** Options of {@link createFilterBankNode}. */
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
  /** Gives a band another width in Hz, with the same index and phase, and no gap. */
  setBandwidth(band: number, bandwidth: number): Promise<void>;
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
function emitChunks(client: RpcClient<BankCommands>): void {
  let isPosting = true;
  const setPosting = (posting: boolean): void => {
    if (posting !== isPosting && !client.error && !isOffline(client.context)) client.notify('setPosting', [posting]);
    isPosting = posting;
  };
  const listeners = watchListeners(client.node, 'chunk', () => setPosting(true));
  client.onMessage = (chunk) => (listeners.hasListeners ? emit(client.node, 'chunk', chunk) : setPosting(false));
}

async function addBand(client: RpcClient<BankCommands>, layout: BankLayout, band: BandSettings): Promise<number> {
  const index = layout.freeIndex();
  if (band.outputFrequency !== undefined && index >= client.node.numberOfOutputs)
    refuse(
      'band.outputFrequency',
      band.outputFrequency,
      `left out, since the node has no output ${index}; create it with outputs: ${index + 1} or more`,
    );
  const { id, definition } = await sendEngine(client, layout.constraints, (chosen) => layout.prepare(band, chosen));
  await client.request('addBand', [id, stagesOf(definition, index)]);
  layout.add(index, definition);
  return index;
}

function membersOf(client: RpcClient<BankCommands>, layout: BankLayout): Partial<FilterBankNode> {
  // A band may be retuned or removed while it is still being added.
  const inOrder = createJobQueue();
  return {
    get plan() {
      return layout.plan;
    },
    get latency() {
      return layout.plan.latency;
    },
    async flush() {
      await Promise.all([client.request('flush', [false]), inOrder(async () => {})]);
    },
    retune: (band, frequency) =>
      inOrder(async () => {
        const coefficients = layout.retune(band, frequency);
        await client.request('retune', [band, coefficients], buffersOf(coefficients));
      }),
    setBandwidth: (index, bandwidth) =>
      inOrder(async () => {
        client.check();
        const band = layout.withBandwidth(index, bandwidth);
        const { id, definition } = await sendEngine(client, layout.constraints, (chosen) =>
          layout.prepare(band, chosen),
        );
        await client.request('replaceBand', [id, stagesOf(definition, index)]);
        layout.add(index, definition);
      }),
    async addBand(given) {
      client.check();
      const band = layout.read(given);
      return inOrder(() => addBand(client, layout, band));
    },
    removeBand: (band) =>
      inOrder(async () => {
        client.check();
        layout.remove(band);
        await client.request('removeBand', [band]);
      }),
  };
}

/**
 * A node that mixes, filters and decimates many bands from one forward FFT.
 * @example
 * const bank = await createFilterBankNode(context, { bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] });
 * bank.onchunk = ({ band, data }) => draw(band, data);
 */
export async function createFilterBankNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: FilterBankNodeOptions,
): Promise<NodeIn<Context, FilterBankNode>> {
  const host = resolveHost(context, options);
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
  const settings = checkBankOptions({ ...options, sampleRate }, true);
  const { inputs, bands } = settings;
  const output = checkChunkSettings(
    host.context,
    options,
    checkChunkDuration(options.chunkDuration),
    inputs,
    samplesPerSecond(sampleRate, bands),
  );
  const needed = bands.findLastIndex(({ outputFrequency }) => outputFrequency !== undefined) + 1;
  const numberOfOutputs = checkCount('outputs', options.outputs ?? needed, LIMITS.bands, needed);
  const node = await createNode(
    host,
    { ...options, partitions: undefined },
    {
      name: 'bank',
      scripts,
      nodeOptions: {
        ...chunkInputOptions(output),
        // A mono source is I alone.
        ...(inputs === 2 && { channelInterpretation: 'discrete' }),
        numberOfOutputs,
        outputChannelCount: Array(numberOfOutputs).fill(1),
      },
      events: [],
      prepare: (constraints) => new PreparedBank(settings, constraints),
      async start(client: RpcClient<BankCommands>, id, prepared, constraints) {
        const layout = new BankLayout(prepared, settings, constraints);
        await transferPort(output, (transfer) =>
          client.request('start', [id, output, stagesOf(prepared), layout.budget * sampleRate], transfer),
        );
        emitChunks(client);
        // Chunks must come, wherever the audio goes.
        if (numberOfOutputs > 0) client.keepRendering();
        return membersOf(client, layout);
      },
    },
  );
  return node as NodeIn<Context, FilterBankNode>;
}
