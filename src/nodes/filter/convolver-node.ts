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
import type { TapChanger } from './tap-changer.js';

/** Options of {@link createConvolverNode}: those of `ConvolverNode`, and those of any node. */
export interface ConvolverNodeOptions extends NodeOptions, AudioNodeOptions {
  buffer?: ConvolverBuffer | null;
  disableNormalization?: boolean;
}

/** A `ConvolverNode` that changes its buffer with no click, and converts one at another rate. */
export type BinfoldConvolverNode = BinfoldNodeMembers<NodeEvents> &
  EventHandlers<NodeEvents> &
  AudioNode & {
    /** 1, 2 or 4 channels, or null for silence. It is copied when it is set, and always read back as an `AudioBuffer`. */
    get buffer(): AudioBuffer | null;
    set buffer(buffer: ConvolverBuffer | null | undefined);
    /** Whether the next buffer is scaled as the specification says. */
    normalize: boolean;
    /** Resolves once the latest buffer is heard; in a context that is not running, once it is ready. */
    readonly ready: Promise<void>;
    /** Fades the tail out within some 10 ms, and forgets past input. */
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

/** The attributes are the input node's own, behind a check. */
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

function wrap(
  changer: TapChanger,
  attributes: Attributes,
  first: { buffer: ConvolverBuffer | null; normalize: boolean; isMono: boolean; isEmpty: boolean },
): AudioNode {
  const { client } = changer;
  const graph = new ConvolverGraph(client);
  const { input, output } = graph;
  let { buffer, isEmpty } = first;
  let ready = Promise.resolve();
  // An offline render outruns any answer, so there the output returns to mono only while it is suspended.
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
      if (buffer) buffer = toAudioBuffer(buffer, client.context);
      return buffer;
    },
    set buffer(given) {
      client.check();
      const next = given ?? null;
      const { settings, response, ...found } = checkBuffer(next, Boolean(this.normalize), client.context.sampleRate);
      const isMono = response.rows.length === 1;
      // Both channels are needed for as long as either response has them.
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
    ...disposalOf(client),
  };
  guardAttributes(graph, attributes);
  graph.setMono(first.isMono);
  defineMembers(input, ['error'], members);
  client.node.addEventListener(
    'error',
    (event) => input.dispatchEvent(errorEvent((event as ErrorEvent).error)) || event.preventDefault(),
  );
  client.onClose(() => {
    release?.();
    graph.disconnect();
  });
  return input;
}

/**
 * `ConvolverNode` as the Web Audio specification has it, on binfold's engine.
 * @example
 * const reverb = await createConvolverNode(context, { buffer: await loadImpulseResponse('hall.flac') });
 * source.connect(reverb).connect(context.destination);
 */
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
    [...NODE_OPTIONS, ...Object.keys(attributes), 'buffer', 'disableNormalization'],
    {
      normalize: "As for ConvolverNode, it is 'disableNormalization'",
    },
  );
  const normalize = !disableNormalization;
  const { settings, response, isEmpty } = checkBuffer(buffer, normalize, host.context.sampleRate);
  const { input } = await createFilterEngineNode<{ input: AudioNode }>(host, options, settings, response, {
    nodeOptions: inputOptions(2),
    members: (changer) => ({
      input: wrap(changer, attributes, { buffer, normalize, isEmpty, isMono: response.rows.length === 1 }),
    }),
  });
  return input as NodeIn<Context, BinfoldConvolverNode>;
}
