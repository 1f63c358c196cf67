/**
 * Creates a node of any kind. While the worklet loads, the main thread plans the filter and starts on its coefficients.
 * The plan is then sent to the processor, which builds an engine (the object that computes the filter). The
 * coefficients follow as they become ready. Finally the processor is started.
 */

import type { EngineDefinition } from '../model/coefficient-chunk.js';
import { type Constraints, PLAN_OPTIONS, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { kindOf, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { nextTask } from '../shared/tasks.js';
import { defineMembers, disposalOf } from './node.js';
import { RpcClient } from './rpc/client.js';
import type { EngineCommands } from './rpc/commands/engine.js';
import { isOffline, quantumOf, ruleOutClosing } from './rpc/context.js';
import type { ContextLibraryOptions, Host } from './rpc/host.js';
import { loadWorklet, type WorkletScripts } from './rpc/load.js';
import type { ProcessorName } from './rpc/protocol.js';
import { computeAhead, sendEngine } from './rpc/transfer.js';

/** Options that every node accepts. */
export interface NodeOptions extends Omit<StreamOptions, 'quantum'>, ContextLibraryOptions {
  /**
   * URL at which the page serves `binfold/worklet.js`. Needed only if a Content Security Policy blocks `blob:` scripts.
   * By default the worklet is loaded from a `blob:` URL.
   */
  workletUrl?: string | URL;
  /** Aborting during creation rejects the promise with the signal's reason. Aborting later disposes of the node. */
  signal?: AbortSignal;
}

export const NODE_OPTIONS = [...PLAN_OPTIONS, 'workletUrl', 'signal', 'AudioWorkletNode'];

/** The parts of `createNode` that differ between kinds of node. */
export interface NodeDefinition<Commands, Prepared, Result> {
  readonly name: ProcessorName;
  readonly scripts: WorkletScripts;
  readonly nodeOptions: AudioWorkletNodeOptions;
  /** Event types, other than `error`, that get an `on…` handler property. */
  readonly events: readonly string[];
  /** Makes the plan and its coefficients. Called a second time if SIMD turns out to be unavailable. */
  prepare(constraints: Constraints): Prepared | Promise<Prepared>;
  /**
   * Starts the processor. `id` identifies the engine that the processor has built from the plan. Returns the members to
   * add to the node, which may include getters.
   */
  start(
    client: RpcClient<Commands>,
    id: number,
    prepared: Prepared,
    constraints: Constraints,
  ): Promise<Partial<Result>>;
}

function checkWorkletUrl({ workletUrl }: NodeOptions): string | undefined {
  if (workletUrl === undefined || kindOf(workletUrl) === 'URL' || (typeof workletUrl === 'string' && workletUrl))
    return workletUrl?.toString();
  return refuse('workletUrl', workletUrl, 'the URL of binfold/worklet.js, as a string or a URL object');
}

function resolveNodeConstraints(context: BaseAudioContext, options: NodeOptions): Constraints {
  // If the render quantum size is not known yet, plan for calls of one frame. The delay of such a plan is valid for any
  // quantum size.
  const quantum = quantumOf(context) || 1;
  return { ...resolveConstraints({ ...options, quantum }, () => true), realTime: !isOffline(context) };
}

async function build<Commands extends EngineCommands, Prepared extends EngineDefinition, Result>(
  host: Host,
  options: NodeOptions,
  { name, scripts, nodeOptions, events, prepare, start }: NodeDefinition<Commands, Prepared, Result>,
): Promise<Result> {
  const { signal } = options;
  const { context } = host;
  const constraints = resolveNodeConstraints(context, options);
  const loading = loadWorklet(host, scripts, checkWorkletUrl(options));
  // If planning throws, `loading` is never awaited. This handler prevents an unhandled rejection.
  loading.catch(() => {});
  let client: RpcClient<Commands> | undefined;
  try {
    // Chromium starts to load the worklet only after the present task. Planning in that task would delay the load.
    await nextTask();
    const prepared = await prepare(constraints);
    await computeAhead(prepared, loading);
    signal?.throwIfAborted();
    client = new RpcClient(host, name, nodeOptions, signal);
    const { id, definition } = await sendEngine(client as RpcClient<EngineCommands>, constraints, prepare, prepared);
    const { plan } = definition;
    defineMembers(client.node, ['error', ...events], { plan, latency: plan.latency, ...disposalOf(client) });
    defineMembers(client.node, [], await start(client, id, definition, constraints));
    return client.node as Result;
  } catch (error) {
    client?.dispose();
    if (error instanceof BinfoldError || signal?.aborted) throw error;
    await ruleOutClosing(context);
    throw new BinfoldError(
      'processor-failed',
      `The browser could not create the node (${error}). Try a new context, and check that the AudioWorkletNode option, if given, comes from the context's library.`,
      {
        cause: error,
      },
    );
  }
}

/**
 * Creates a node from its definition. `options` is read synchronously, so the caller may change it afterwards. If
 * creation fails, no processor is left running.
 */
export function createNode<Commands extends EngineCommands, Prepared extends EngineDefinition, Result>(
  host: Host,
  options: NodeOptions,
  definition: NodeDefinition<Commands, Prepared, Result>,
): Promise<Result> {
  const { signal } = options;
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    refuse('signal', signal, "an AbortController's signal");
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    build(host, options, definition)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}
