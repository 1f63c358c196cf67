/** The way that every node is made: plan while the worklet loads, send the engine, and start. */

import { kindOf, refuse } from '../checks.js';
import { BinfoldError } from '../errors.js';
import type { Blueprint } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import { type Constraints, PLAN_OPTIONS, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { isOffline, quantumOf, ruleOutClosing } from './link/context.js';
import { Link } from './link/link.js';
import { loadWorklet } from './link/load.js';
import type { Kind } from './link/protocol.js';
import { sendEngine } from './link/transfer.js';

/** What every node takes. */
export interface NodeOptions extends Omit<StreamOptions, 'quantum'> {
  /** Where the page serves `binfold/worklet.js`. Needed only where a Content Security Policy refuses `blob:`. */
  workletUrl?: string | URL;
  /** Aborting it rejects the creation with its reason, or later disposes of the node. */
  signal?: AbortSignal;
}

export const NODE_OPTIONS = [...PLAN_OPTIONS, 'workletUrl', 'signal'];

/** What sets a kind of node apart. */
export interface Recipe<Which extends Kind, Prepared, Result> {
  readonly kind: Which;
  readonly nodeOptions: AudioWorkletNodeOptions;
  readonly events: readonly string[];
  prepare(constraints: Constraints): Prepared | Promise<Prepared>;
  /** Puts the engine to work, and returns the node's own members. They may be getters. */
  start(link: Link<Which>, prepared: Prepared, constraints: Constraints): Promise<Partial<Result>>;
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

function addMembers(link: Link<Kind>, events: readonly string[], plan: Plan, members: object): void {
  const { node } = link;
  for (const type of ['error', ...events]) {
    Reflect.set(node, `on${type}`, null);
    node.addEventListener(type, (event) => Reflect.get(node, `on${type}`)?.call(node, event));
  }
  Object.defineProperties(node, {
    ...Object.getOwnPropertyDescriptors({ plan }),
    latency: { value: plan.latency, enumerable: true },
    ...Object.getOwnPropertyDescriptors(members),
    dispose: { value: () => link.dispose(), writable: true, configurable: true },
  });
}

async function build<Which extends Kind, Prepared extends Blueprint, Result>(
  context: BaseAudioContext,
  options: NodeOptions,
  recipe: Recipe<Which, Prepared, Result>,
): Promise<Result> {
  const { signal } = options;
  const constraints = readConstraints(context, options);
  const loading = loadWorklet(context, readWorkletUrl(options));
  // Planning may be refused first.
  loading.catch(() => {});
  let link: Link<Which> | undefined;
  const open = async (): Promise<Link<Which>> => {
    await loading;
    signal?.throwIfAborted();
    link ??= new Link(context, recipe.kind, recipe.nodeOptions, signal);
    return link;
  };
  try {
    const prepared = await sendEngine(open, constraints, recipe.prepare);
    const opened = await open();
    addMembers(opened, recipe.events, prepared.plan, await recipe.start(opened, prepared, constraints));
    return opened.node as Result;
  } catch (error) {
    link?.dispose();
    if (error instanceof BinfoldError || signal?.aborted) throw error;
    await ruleOutClosing(context);
    throw new BinfoldError('processor-failed', `The browser could not create the node (${error}). Try a new context.`, {
      cause: error,
    });
  }
}

/** It reads `options` before it first waits. If it fails, nothing is left running. */
export function createNode<Which extends Kind, Prepared extends Blueprint, Result>(
  context: BaseAudioContext,
  options: NodeOptions,
  recipe: Recipe<Which, Prepared, Result>,
): Promise<Result> {
  const { signal } = options;
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    refuse('signal', signal, "an AbortController's signal");
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    build(context, options, recipe)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}
