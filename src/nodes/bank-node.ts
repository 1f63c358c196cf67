import { bank as scripts } from 'virtual:worklet';
import type { BandCoefficients } from '../model/coefficient-chunk.js';
import { PreparedBank } from '../prepare/bank.js';
import { describeImage } from '../prepare/bank-images.js';
import { BankLayout } from '../prepare/bank-layout.js';
import {
  type Band,
  type BandSettings,
  type BandwidthOptions,
  checkBankOptions,
  type FilterBankOptions,
  type HeardBand,
  stopbandWidthOf,
} from '../prepare/bank-options.js';
import type { BandStages } from '../runtime/chunks/bank-runtime.js';
import { checkCount, checkOptions, LIMITS } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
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
import { type BinfoldNode, emit } from './node.js';
import type { RpcClient } from './rpc/client.js';
import type { BandChunk, BankCommands } from './rpc/commands/bank.js';
import { type AnyContext, type NodeIn, resolveHost } from './rpc/host.js';
import { buffersOf, sendEngine } from './rpc/transfer.js';

/**
 * Options of {@link createFilterBankNode}. Use `FilterBankNodeOptions<Band | HeardBand>` if a band is played as audio
 * and has no `decimation`.
 */
export interface FilterBankNodeOptions<Bands extends Band | HeardBand = Band>
  extends Omit<FilterBankOptions, 'sampleRate' | 'bands' | 'input' | 'quantum'>,
    Pick<NodeOptions, 'workletUrl' | 'signal' | 'AudioWorkletNode'>,
    ChunkOptions {
  /** The bands, from 1 to 1,024. A band's index is its position in this list. */
  bands: readonly Bands[];
  /**
   * The kind of input. `'real'` input is mixed to mono. With `'complex'`, the left channel is I and the right channel
   * is Q. Default `'real'`.
   */
  input?: 'real' | 'complex';
  /**
   * The number of audio outputs, up to 1,024. Set this to reserve outputs for bands that you add later. The default is
   * just enough for the initial bands that have an `outputFrequency`.
   */
  outputs?: number;
}

/**
 * A filter bank as an `AudioWorkletNode`. If a band has a `decimation`, `chunk` events deliver its I and Q samples.
 * If band `k` has an `outputFrequency`, output `k` of the node plays that band as audio.
 */
export type FilterBankNode = BinfoldNode<{ chunk: Event & BandChunk }> & {
  /**
   * Moves a band to a new centre frequency, with continuous phase.
   * @param index - The band's index.
   * @param frequency - The new centre, in Hz.
   * @returns A promise that resolves when the audio thread has applied the change. It rejects with a `BinfoldError` if
   * the band does not exist or the frequency is not finite.
   */
  retune(index: number, frequency: number): Promise<void>;
  /**
   * Moves the centre of a band's audio, with continuous phase. The band's I and Q samples do not change.
   * @param index - The index of a band that has an `outputFrequency`.
   * @param frequency - The new `outputFrequency`, from 0 Hz to the Nyquist frequency.
   * @returns A promise that resolves when the audio thread has applied the change. It rejects with a `BinfoldError` if
   *   the band does not exist or has no `outputFrequency`, or if the frequency is out of range.
   */
  setOutputFrequency(index: number, frequency: number): Promise<void>;
  /**
   * Changes a band's width. The band keeps its index and its phase, and its output has no gap.
   * @param index - The band's index.
   * @param bandwidth - The new width of the passband, in Hz.
   * @param options - The new `stopbandWidth`.
   * @returns A promise that resolves when the new filter is running. It rejects with a `BinfoldError` if a width is out
   * of range, or the filter's delay exceeds the bank's latency budget.
   */
  setBandwidth(index: number, bandwidth: number, options?: BandwidthOptions): Promise<void>;
  /**
   * Adds a band at the lowest free index. Its audio fades in, and the other bands are not affected.
   * @param band - The new band.
   * @returns A promise of the band's index. It rejects with a `BinfoldError` if the band is invalid, or if its filter's
   *   delay exceeds the bank's latency budget. It also rejects if the band has an `outputFrequency` but the node has no
   *   output with the band's index.
   */
  addBand(band: Band | HeardBand): Promise<number>;
  /**
   * Removes a band. Its audio fades out, and the other bands keep their indices.
   * @param index - The band's index.
   * @returns A promise that resolves after the band's last chunk. It rejects with a `BinfoldError` if the band does not
   * exist.
   */
  removeBand(index: number): Promise<void>;
  /**
   * Delivers all buffered output, including the filters' tails. The bank then continues with no memory of past input.
   * @returns A promise that resolves after the last of those chunks.
   */
  flush(): Promise<void>;
};

function samplesPerSecond(sampleRate: number, bands: readonly BandSettings[]): number {
  return bands.reduce((sum, { decimation }) => sum + (decimation ? (2 * sampleRate) / decimation : 0), 0);
}

/**
 * The `connect` method of a bank that has no outputs. Unlike the browser's error, its error says how to get an output.
 */
const WITHOUT_OUTPUT = {
  connect(): never {
    throw new DOMException('This bank has no output. To play a band, give it an outputFrequency.', 'IndexSizeError');
  },
};

/** Tells the processor what each stage of the plan produces. `offset` is the index of the first band. */
function stagesOf({ outputs }: PreparedBank, offset = 0): BandStages {
  return { bands: outputs.map(({ band }) => offset + band), isAudio: outputs.map(({ isAudio }) => isAudio) };
}

function checkOutputExists({ numberOfOutputs }: AudioNode, index: number, { outputFrequency }: BandSettings): void {
  if (outputFrequency === undefined || index < numberOfOutputs) return;
  throw new BinfoldError(
    'invalid-option',
    `The new band has an outputFrequency, but the node has no output ${index}. To play this band, create the node with outputs: ${index + 1} or more.`,
    { option: 'outputs' },
  );
}

/**
 * Logs a warning if an initial band would be played with a mirror image, which happens if its filter extends past 0 Hz
 * or the Nyquist frequency. Returns a function that repeats the check for one changed band. Each node warns at most
 * once, because dragging a slider would otherwise flood the console.
 */
function watchImages(initial: BankLayout): (layout: BankLayout, index: number) => void {
  let warning: string | undefined;
  const checkImage = (layout: BankLayout, index: number): void => {
    if (warning) return;
    warning = describeImage(index, layout.bandAt(index), layout.settings);
    if (warning) console.warn(warning);
  };
  for (const index of initial.settings.bands.keys()) checkImage(initial, index);
  return checkImage;
}

function membersOf(client: RpcClient<BankCommands>, initial: BankLayout): Partial<FilterBankNode> {
  const checkImage = watchImages(initial);
  // When the node is disposed of or stops for another reason, keep only its plan and drop the bands' taps. Chromium may
  // never garbage-collect the node, so the taps would otherwise leak.
  let state: BankLayout | Pick<BankLayout, 'plan'> = initial;
  client.onClose(() => {
    state = { plan: state.plan };
  });
  const openLayout = (): BankLayout => {
    client.check();
    return state as BankLayout;
  };
  // Changes run one after another, because a caller may retune or remove a band before `addBand` has resolved.
  const inOrder = createJobQueue();
  const change = <Result>(job: (layout: BankLayout) => Promise<Result>) => inOrder(async () => job(openLayout()));
  const tune = async (layout: BankLayout, index: number, coefficients: BandCoefficients[]): Promise<void> => {
    await client.request('retune', [index, coefficients], buffersOf(coefficients));
    checkImage(layout, index);
  };
  const startBand = async (
    layout: BankLayout,
    command: 'addBand' | 'replaceBand',
    index: number,
    band: BandSettings,
  ): Promise<void> => {
    const { id, definition } = await sendEngine(client, layout.constraints, (chosen) => layout.prepare(band, chosen));
    await client.request(command, [id, stagesOf(definition, index)]);
    layout.add(index, band, definition);
    checkImage(layout, index);
  };
  return {
    get plan() {
      return state.plan;
    },
    get latency() {
      return state.plan.latency;
    },
    async flush() {
      await Promise.all([client.request('flush', [false]), inOrder(async () => {})]);
    },
    retune: (index, frequency) => change((layout) => tune(layout, index, layout.retune(index, frequency))),
    setOutputFrequency: (index, frequency) =>
      change((layout) => tune(layout, index, layout.setOutputFrequency(index, frequency))),
    async setBandwidth(index, bandwidth, options) {
      const stopbandWidth = stopbandWidthOf(options);
      await change((layout) =>
        startBand(layout, 'replaceBand', index, layout.withBandwidth(index, bandwidth, stopbandWidth)),
      );
    },
    async addBand(given) {
      const band = openLayout().checkBand(given);
      return change(async (layout) => {
        const index = layout.freeIndex();
        checkOutputExists(client.node, index, band);
        await startBand(layout, 'addBand', index, band);
        return index;
      });
    },
    removeBand: (index) =>
      change(async (layout) => {
        layout.remove(index);
        await client.request('removeBand', [index]);
      }),
  };
}

/**
 * Creates a node that splits its input into frequency bands. Each band is shifted to 0 Hz, low-pass filtered and
 * decimated. All bands share one forward FFT.
 *
 * @param context - An `AudioContext` or an `OfflineAudioContext`.
 * @param options - The bands, and how their output is delivered.
 * @returns A promise of the node.
 * @throws The promise rejects with a `BinfoldError` if an option is invalid, no plan fits `latencyBudget`, or the
 * worklet cannot be loaded.
 * @example
 * ```ts
 * const bands = [{ frequency: 1000, bandwidth: 200, decimation: 64 }];
 * const bank = await createFilterBankNode(context, { bands });
 * bank.onchunk = ({ band, data }) => console.log(band, Math.hypot(data[0], data[1]));
 * source.connect(bank);
 * ```
 */
export async function createFilterBankNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: FilterBankNodeOptions<Band | HeardBand>,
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
        // With 'discrete', a mono source supplies I and leaves Q at zero.
        ...(inputs === 2 && { channelInterpretation: 'discrete' }),
        numberOfOutputs,
        outputChannelCount: Array(numberOfOutputs).fill(1),
      },
      events: ['chunk'],
      prepare: (constraints) => new PreparedBank(settings, constraints),
      async start(client: RpcClient<BankCommands>, id, prepared, constraints) {
        const layout = new BankLayout(prepared, settings, constraints);
        await transferPort(output, (transfer) =>
          client.request('start', [id, output, stagesOf(prepared), layout.budget * sampleRate], transfer),
        );
        client.onMessage = (chunk) => emit(client.node, 'chunk', chunk);
        // Keep the node running, so that its chunks still arrive. A browser may otherwise stop processing a node whose
        // outputs are not connected.
        if (numberOfOutputs > 0) client.keepRendering();
        return Object.assign(membersOf(client, layout), numberOfOutputs === 0 ? WITHOUT_OUTPUT : {});
      },
    },
  );
  return node as NodeIn<Context, FilterBankNode>;
}
