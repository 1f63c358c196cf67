/** The way that every node is made: plan while the worklet loads, send the engine, and start. */

import type { EngineDefinition } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { type Constraints, PLAN_OPTIONS, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { kindOf, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { defineMembers } from './node.js';
import { RpcClient } from './rpc/client.js';
import { isOffline, quantumOf, ruleOutClosing } from './rpc/context.js';
import type { Host, HostOptions } from './rpc/host.js';
import { loadWorklet, type WorkletSource } from './rpc/load.js';
import type { ProcessorName } from './rpc/protocol.js';
import { sendEngine } from './rpc/transfer.js';

/** What every node takes. */
export interface NodeOptions extends Omit<StreamOptions, 'quantum'>, HostOptions {
  /** Where the page serves `binfold/worklet.js`. Needed only where a Content Security Policy refuses `blob:`. */
  workletUrl?: string | URL;
  /** Aborting it rejects the creation with its reason, or later disposes of the node. */
  signal?: AbortSignal;
}

export const NODE_OPTIONS = [...PLAN_OPTIONS, 'workletUrl', 'signal', 'AudioWorkletNode'];

/** What sets a kind of node apart. */
export interface NodeDefinition<Name extends ProcessorName, Prepared, Result> {
  readonly kind: Name;
  readonly worklet: WorkletSource;
  readonly nodeOptions: AudioWorkletNodeOptions;
  /** Those that get a plain `on…` property. */
  readonly events: readonly string[];
  prepare(constraints: Constraints): Prepared | Promise<Prepared>;
  /** Puts the engine to work, and returns the node's own members. They may be getters. */
  start(client: RpcClient<Name>, prepared: Prepared, constraints: Constraints): Promise<Partial<Result>>;
}

function readWorkletUrl({ workletUrl }: NodeOptions): string | undefined {
  if (workletUrl === undefined || kindOf(workletUrl) === 'URL' || (typeof workletUrl === 'string' && workletUrl))
    return workletUrl?.toString();
  return refuse('workletUrl', workletUrl, 'the address of binfold/worklet.js, as a string or a URL');
}

function readConstraints(context: BaseAudioContext, options: NodeOptions): Constraints {
  // A plan for calls of one frame keeps its delay whatever the quantum turns out to be.
  const quantum = quantumOf(context) || 1;
  return { ...resolveConstraints({ ...options, quantum }, () => true), realTime: !isOffline(context) };
}

function addMembers(client: RpcClient<ProcessorName>, events: readonly string[], plan: Plan, members: object): void {
  defineMembers(client.node, ['error', ...events], { plan, latency: plan.latency, dispose: () => client.dispose() });
  defineMembers(client.node, [], members);
}

async function build<Name extends ProcessorName, Prepared extends EngineDefinition, Result>(
  host: Host,
  options: NodeOptions,
  definition: NodeDefinition<Name, Prepared, Result>,
): Promise<Result> {
  const { signal } = options;
  const { context } = host;
  const constraints = readConstraints(context, options);
  const loading = loadWorklet(host, definition.worklet, readWorkletUrl(options));
  // Planning may be refused first.
  loading.catch(() => {});
  let client: RpcClient<Name> | undefined;
  const open = async (): Promise<RpcClient<Name>> => {
    await loading;
    signal?.throwIfAborted();
    client ??= new RpcClient(host, definition.kind, definition.nodeOptions, signal);
    return client;
  };
  try {
    const prepared = await sendEngine(open, constraints, definition.prepare);
    const opened = await open();
    addMembers(opened, definition.events, prepared.plan, await definition.start(opened, prepared, constraints));
    return opened.node as Result;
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
export function createNode<Name extends ProcessorName, Prepared extends EngineDefinition, Result>(
  host: Host,
  options: NodeOptions,
  definition: NodeDefinition<Name, Prepared, Result>,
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
