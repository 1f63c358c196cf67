/** Supports contexts from the browser, Tone.js, standardized-audio-context and node-web-audio-api. */

import { kindOf, refuse, show } from '../../shared/checks.js';
import { BinfoldError } from '../../shared/errors.js';
import { closedError, isClosed } from './context.js';

/** An audio context from the browser, Tone.js, standardized-audio-context or node-web-audio-api. */
export type AnyContext = BaseAudioContext | { readonly sampleRate: number; createGain(): unknown };

/**
 * The type of a node created in `Context`. In a library's context, the node also has that library's node type, so it
 * connects to the library's nodes without a cast.
 */
export type NodeIn<Context, Node> = Context extends BaseAudioContext
  ? Node
  : (Context extends { createGain(): infer Gain } ? Omit<Gain, 'gain'> : unknown) & Node;

/** Options for a context that comes from another library. */
export interface ContextLibraryOptions {
  /**
   * The library's `AudioWorkletNode` constructor, for a context from standardized-audio-context or node-web-audio-api.
   * Default: the global `AudioWorkletNode`.
   */
  AudioWorkletNode?: new (
    ...inputs: never[]
  ) => unknown;
}

/** A context, and a function that creates worklet nodes in it. */
export interface Host {
  readonly context: BaseAudioContext;
  createNode(name: string, options: AudioWorkletNodeOptions): AudioWorkletNode;
}

interface ToneContext {
  readonly rawContext: BaseAudioContext;
  createAudioWorkletNode: Host['createNode'];
}

function refuseContext(context: unknown, advice: string, option = 'context'): never {
  throw new BinfoldError(
    'invalid-option',
    `context is ${show(context)}, but it must be an AudioContext or an OfflineAudioContext. ${advice}.`,
    { option },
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
      'AudioWorkletNode',
    );
  const Node = (options?.AudioWorkletNode ?? globalThis.AudioWorkletNode) as typeof AudioWorkletNode | undefined;
  if (Node === undefined && context.audioWorklet) {
    throw new BinfoldError(
      'worklet-unavailable',
      "There is no global AudioWorkletNode here. Pass the constructor of the context's library as the option AudioWorkletNode.",
      { option: 'AudioWorkletNode' },
    );
  }
  if (Node !== undefined && typeof Node !== 'function') refuse('AudioWorkletNode', Node, 'a constructor');
  return {
    context,
    createNode: (name, nodeOptions) => new (Node as typeof AudioWorkletNode)(context, name, nodeOptions),
  };
}

/** Validates a caller's context. Throws if it is not a context, is closed, or has no AudioWorklet. */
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
