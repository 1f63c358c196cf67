/** The contexts that nodes can live in: the browser's own, Tone's, standardized-audio-context's and node-web-audio-api's. */

import { kindOf, refuse, show } from '../../shared/checks.js';
import { BinfoldError } from '../../shared/errors.js';
import { closedError, isClosed } from './context.js';

/** Any of those contexts. */
export type AnyContext = BaseAudioContext | { readonly sampleRate: number; createGain(): unknown };

/** A node in a library's context is also typed as one of that library's, so that they connect with no cast. */
export type NodeIn<Context, Node> = Context extends BaseAudioContext
  ? Node
  : (Context extends { createGain(): infer Gain } ? Omit<Gain, 'gain'> : unknown) & Node;

/** How a library's context makes its nodes. */
export interface ContextLibraryOptions {
  /** The constructor that goes with a context of standardized-audio-context or node-web-audio-api. */
  AudioWorkletNode?: new (
    ...inputs: never[]
  ) => unknown;
}

/** A context, and the way to make worklet nodes in it. */
export interface Host {
  readonly context: BaseAudioContext;
  createNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
}

interface ToneContext {
  readonly rawContext: BaseAudioContext;
  createAudioWorkletNode: Host['createNode'];
}

function refuseContext(context: unknown, cure: string): never {
  throw new BinfoldError(
    'invalid-option',
    `context is ${show(context)}, but it must be an AudioContext or an OfflineAudioContext. ${cure}.`,
  );
}

function findHost(given: AnyContext, options: ContextLibraryOptions | undefined): Host {
  const context = given as BaseAudioContext & Partial<ToneContext>;
  if (context?.rawContext && context.createAudioWorkletNode)
    return { context: context.rawContext, createNode: context.createAudioWorkletNode.bind(context) };
  const isNative = /^(Offline)?AudioContext$/.test(kindOf(context));
  if (!isNative && typeof context?.createGain !== 'function')
    refuseContext(given, 'Pass the context first and the options second');
  if (!isNative && !options?.AudioWorkletNode)
    refuseContext(
      given,
      "For Tone.js, pass Tone.getContext(). For another library's context, also pass its constructor as the option AudioWorkletNode",
    );
  const Node = (options?.AudioWorkletNode ?? globalThis.AudioWorkletNode) as typeof AudioWorkletNode | undefined;
  if (Node === undefined && context.audioWorklet) {
    throw new BinfoldError(
      'worklet-unavailable',
      "There is no global AudioWorkletNode here. Pass the constructor of the context's library as the option AudioWorkletNode.",
    );
  }
  if (Node !== undefined && typeof Node !== 'function') refuse('AudioWorkletNode', Node, 'a constructor');
  return {
    context,
    createNode: (name, nodeOptions) => new (Node as typeof AudioWorkletNode)(context, name, nodeOptions),
  };
}

export function resolveHost(given: AnyContext, options: ContextLibraryOptions | undefined): Host {
  const host = findHost(given, options);
  if (isClosed(host.context)) throw closedError();
  if (!host.context.audioWorklet) {
    throw new BinfoldError(
      'worklet-unavailable',
      "This page has no AudioWorklet. Serve it over https or from localhost, or use the streams in 'binfold/dsp'.",
    );
  }
  return host;
}
