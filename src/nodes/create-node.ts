/** The way that every node is made: plan while the worklet loads, send the engine, and start. */

import type { EngineDefinition } from '../model/coefficient-chunk.js';
import { type Constraints, PLAN_OPTIONS, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { kindOf, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { defineMembers, disposalOf } from './node.js';
import { RpcClient } from './rpc/client.js';
import { isOffline, quantumOf, ruleOutClosing } from './rpc/context.js';
import type { ContextLibraryOptions, Host } from './rpc/host.js';
import { loadWorklet, type WorkletScripts } from './rpc/load.js';
import type { EngineCommands, ProcessorName } from './rpc/protocol.js';
import { sendEngine } from './rpc/transfer.js';

/** What every node takes. */
export interface NodeOptions extends Omit<StreamOptions, 'quantum'>, ContextLibraryOptions {
  /** Where the page serves `binfold/worklet.js`. Needed only where a Content Security Policy refuses `blob:`. */
  workletUrl?: string | URL;
  /** Aborting it rejects the creation with its reason, or later disposes of the node. */
  signal?: AbortSignal;
}

export const NODE_OPTIONS = [...PLAN_OPTIONS, 'workletUrl', 'signal', 'AudioWorkletNode'];

/** What sets a kind of node apart. */
export interface NodeDefinition<Commands, Prepared, Result> {
  readonly name: ProcessorName;
  readonly scripts: WorkletScripts;
  readonly nodeOptions: AudioWorkletNodeOptions;
  /** Those that get a plain `on…` property. */
  readonly events: readonly string[];
  prepare(constraints: Constraints): Prepared | Promise<Prepared>;
  /** Puts engine `id` to work, and returns the node's own members. They may be getters. */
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
  return refuse('workletUrl', workletUrl, 'the address of binfold/worklet.js, as a string or a URL');
}

function resolveNodeConstraints(context: BaseAudioContext, options: NodeOptions): Constraints {
  // A plan for calls of one frame keeps its delay whatever the quantum turns out to be.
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
  // Planning may be refused first.
  loading.catch(() => {});
  let client: RpcClient<Commands> | undefined;
  try {
    const prepared = await prepare(constraints);
    await loading;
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
      `The browser could not create the node (${error}). Try a new context, and see that any AudioWorkletNode option is its library's.`,
      {
        cause: error,
      },
    );
  }
}

/** It reads `options` before it first waits. If it fails, nothing is left running. */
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
