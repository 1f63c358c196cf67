import { checkOptions, show } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { NODE_OPTIONS, type NodeOptions } from '../create-node.js';
import {
  type BinfoldNodeMembers,
  defineMembers,
  disposalOf,
  type EventHandlers,
  inputOptions,
  type NodeEvents,
} from '../node.js';
import { errorEvent } from '../rpc/client.js';
import { isOffline } from '../rpc/context.js';
import { holdRendering } from '../rpc/hold-rendering.js';
import { type AnyContext, type NodeIn, resolveHost } from '../rpc/host.js';
import { ConvolverGraph } from './convolver-graph.js';
import { type ConvolverBuffer, checkBuffer, refuseUnsupported, toAudioBuffer } from './convolver-response.js';
import { createFilterEngineNode } from './engine-node.js';
import { checkMix, exposeMix } from './mix.js';
import type { TapChanger } from './tap-changer.js';

/** Options of {@link createConvolverNode}: the options of `ConvolverNode`, and the options that all nodes share. */
export interface ConvolverNodeOptions extends NodeOptions, AudioNodeOptions {
  /** The impulse response, with 1, 2 or 4 channels. Default `null`, which gives silence. */
  buffer?: ConvolverBuffer | null;
  /** If true, the impulse response is not scaled by the equal-power rule of Web Audio. Default false. */
  disableNormalization?: boolean;
  /**
   * The initial value of the node's `mix` parameter, from 0 (only the input) to 1 (only the reverb). Without
   * this option, the node has no such parameter.
   */
  mix?: number;
}

/**
 * A replacement for `ConvolverNode`. It changes its buffer without a click, and converts a buffer that has a different
 * sample rate.
 */
export type BinfoldConvolverNode = BinfoldNodeMembers<NodeEvents> &
  EventHandlers<NodeEvents> &
  AudioNode & {
    /** The reverb's fraction of the output, as an a-rate `AudioParam`. It exists only with the `mix` option. */
    readonly mix?: AudioParam;
    /**
     * The impulse response: 1, 2 or 4 channels, or `null` for silence. Setting it copies the samples. Reading it
     * returns an `AudioBuffer`, even if it was set to a result of `loadImpulseResponse`. A disposed node does not keep
     * its buffer alive, and returns `null` once the buffer has been garbage-collected.
     */
    get buffer(): AudioBuffer | null;
    set buffer(buffer: ConvolverBuffer | null | undefined);
    /** Whether the next buffer that is set is scaled by the equal-power rule of the Web Audio specification. */
    normalize: boolean;
    /**
     * Resolves when the most recently set buffer has faded in. If the context is not running, resolves as soon as the
     * buffer is prepared.
     */
    readonly ready: Promise<void>;
    /**
     * Fades out the tail in about 10 ms, and discards all past input.
     * @returns A promise that resolves when the processor has started the fade. It rejects if the node is disposed.
     */
    reset(): Promise<void>;
  };

type Attributes = Required<AudioNodeOptions>;

function checkAttribute<Name extends keyof Attributes>(name: Name, value: unknown): Attributes[Name] {
  const allowed = {
    channelCount: [1, 2],
    channelCountMode: ['clamped-max', 'explicit'],
    channelInterpretation: ['speakers', 'discrete'],
  }[name];
  if (!(allowed as unknown[]).includes(value))
    refuseUnsupported(
      'invalid-option',
      `${name} is ${show(value)}, but a convolver's must be ${allowed.map(show).join(' or ')}.`,
    );
  return value as Attributes[Name];
}

/** Overrides the input node's channel attributes with setters that accept only what `ConvolverNode` accepts. */
function guardAttributes(graph: ConvolverGraph, attributes: Attributes): void {
  const { input } = graph;
  const inherited = Object.getPrototypeOf(input);
  for (const name of Object.keys(attributes) as (keyof Attributes)[]) {
    const set = (value: unknown): void => {
      Reflect.set(inherited, name, checkAttribute(name, value), input);
      if (name === 'channelInterpretation') graph.setInterpretation(input.channelInterpretation);
    };
    Object.defineProperty(input, name, { get: () => Reflect.get(inherited, name, input), set });
    set(attributes[name]);
  }
}

/** Builds the graph around the processor, and returns its input node with the members of a convolver added. */
function createConvolver(
  changer: TapChanger,
  attributes: Attributes,
  first: { buffer: ConvolverBuffer | null; normalize: boolean; isMono: boolean; isEmpty: boolean },
): AudioNode {
  const { client } = changer;
  const graph = new ConvolverGraph(client);
  const { input, output } = graph;
  let { buffer, isEmpty } = first;
  /** After `dispose()`, the buffer is held only by this weak reference, so that it can be garbage-collected. */
  let weakBuffer: WeakRef<ConvolverBuffer> | undefined;
  const dispose = (): void => {
    client.dispose();
    if (buffer) weakBuffer = new WeakRef(buffer);
    buffer = null;
  };
  let ready = Promise.resolve();
  // In an offline context, the processor's report that the tail is mono would arrive too late to affect the render. So
  // ask the processor instead, each time rendering is about to start or resume.
  const release = isOffline(client.context)
    ? holdRendering(client.context, () => ready.then(() => graph.returnToMono()))
    : undefined;
  if (!release) changer.onMono = () => graph.returnToMono().catch(() => {});
  const members = {
    normalize: first.normalize,
    latency: changer.plan.latency,
    get plan() {
      return changer.plan;
    },
    get ready() {
      return ready;
    },
    get buffer() {
      const remaining = weakBuffer?.deref();
      if (remaining) return toAudioBuffer(remaining, client.context);
      if (buffer) buffer = toAudioBuffer(buffer, client.context);
      return buffer;
    },
    set buffer(given) {
      client.check();
      const next = given ?? null;
      const { settings, response, ...found } = checkBuffer(next, Boolean(this.normalize), client.context.sampleRate);
      const isMono = response.rows.length === 1;
      // The output must be stereo while either the old or the new impulse response has several channels.
      if (!isMono) graph.setMono(false);
      const changed: Promise<void> = changer.change(settings, response, {}, isEmpty).then(() => {
        if (ready === changed && !client.error) graph.setMono(isMono);
      });
      changed.catch(() => {});
      [buffer, ready, isEmpty] = [next, changed, found.isEmpty];
    },
    reset: () => client.request('reset', []),
    connect: output.connect.bind(output),
    disconnect: output.disconnect.bind(output),
    ...disposalOf({ dispose }),
  };
  guardAttributes(graph, attributes);
  graph.setMono(first.isMono);
  defineMembers(input, ['error'], members);
  client.node.addEventListener(
    'error',
    (event) => input.dispatchEvent(errorEvent((event as ErrorEvent).error)) || event.preventDefault(),
  );
  client.onClose(({ code }) => {
    release?.();
    graph.disconnect();
    // An aborted `signal` closes the client without calling the node's `dispose`, so call it here to release the
    // buffer. If the context has closed or the processor has failed, keep the buffer: the caller may need it for a new
    // node.
    if (code === 'disposed') dispose();
  });
  return input;
}

/**
 * Creates a node that follows the Web Audio specification of `ConvolverNode`, with a dry/wet control. `node.mix` is an
 * `AudioParam` that sets the reverb's fraction of the output.
 *
 * @param context - The `AudioContext` or `OfflineAudioContext` to create the node in.
 * @param options - The impulse response, the initial `mix`, and the other options of `ConvolverNode`.
 * @returns A promise of the node. Call `dispose()` when the node is no longer needed.
 * @throws The promise rejects with a `BinfoldError` if an option or the buffer is invalid, if the context is closed, or
 *   if the worklet cannot be loaded.
 * @example
 * ```ts
 * const reverb = await createConvolverNode(context, { buffer: audioBuffer, mix: 0.3 });
 * source.connect(reverb).connect(context.destination);
 * reverb.mix.setTargetAtTime(0.5, context.currentTime, 0.02);
 * ```
 */
export function createConvolverNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: ConvolverNodeOptions & { mix: number },
): Promise<NodeIn<Context, BinfoldConvolverNode & { readonly mix: AudioParam }>>;
/**
 * Creates a node that follows the Web Audio specification of `ConvolverNode`, and runs on binfold's engine.
 *
 * @param context - The `AudioContext` or `OfflineAudioContext` to create the node in.
 * @param options - The impulse response, and the other options of `ConvolverNode`.
 * @returns A promise of the node. Call `dispose()` when the node is no longer needed.
 * @throws The promise rejects with a `BinfoldError` if an option or the buffer is invalid, if the context is closed, or
 *   if the worklet cannot be loaded.
 * @example
 * ```ts
 * const reverb = await createConvolverNode(context, { buffer: await loadImpulseResponse('hall.flac') });
 * source.connect(reverb).connect(context.destination);
 * ```
 */
export function createConvolverNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options?: ConvolverNodeOptions,
): Promise<NodeIn<Context, BinfoldConvolverNode>>;
export async function createConvolverNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: ConvolverNodeOptions = {},
): Promise<NodeIn<Context, BinfoldConvolverNode>> {
  const host = resolveHost(context, options);
  const { buffer = null, disableNormalization } = checkOptions(options, '{ buffer: audioBuffer }');
  const attributes = {
    channelCount: checkAttribute('channelCount', options.channelCount ?? 2),
    channelCountMode: checkAttribute('channelCountMode', options.channelCountMode ?? 'clamped-max'),
    channelInterpretation: checkAttribute('channelInterpretation', options.channelInterpretation ?? 'speakers'),
  };
  warnOfUnknown(
    'createConvolverNode',
    options,
    [...NODE_OPTIONS, ...Object.keys(attributes), 'buffer', 'disableNormalization', 'mix'],
    {
      normalize: "Use 'disableNormalization', as with ConvolverNode",
    },
  );
  const normalize = !disableNormalization;
  const { settings, response, isEmpty } = checkBuffer(buffer, normalize, host.context.sampleRate);
  const mix = checkMix(options.mix, settings);
  let input: AudioNode | undefined;
  await createFilterEngineNode(host, options, settings, response, {
    nodeOptions: inputOptions(2),
    mix,
    members(changer) {
      input = createConvolver(changer, attributes, { buffer, normalize, isEmpty, isMono: response.rows.length === 1 });
      if (mix !== undefined) exposeMix(input, changer.client.node);
      // Add no members to the worklet node. Chromium may never garbage-collect that node, so a member that refers to
      // the convolver would leak it.
      return {};
    },
  });
  return input as NodeIn<Context, BinfoldConvolverNode>;
}
