/** Loads the processors into a context, once. */

import { build } from 'virtual:worklet';
import { BinfoldError } from '../../shared/errors.js';
import { RpcClient } from './client.js';
import { ruleOutClosing, unlessClosed } from './context.js';
import type { Host } from './host.js';

/** The embedded processors that a node needs. Each factory names its own, so that bundlers leave out the rest. */
export interface WorkletSource {
  readonly text: readonly string[];
  readonly hasAll: boolean;
}

interface Loader {
  /** For the voice processors alone, and for all. */
  readonly loads: (Promise<void> | undefined)[];
  failures: number;
}

const loaders = new WeakMap<BaseAudioContext, Loader>();
const embeddedUrls: string[] = [];

const LATEST_LOAD = Symbol.for('binfold-latest-load');

/** WebKitGTK can deadlock when two modules load into a running context at once, so all copies of the package take turns. */
function loadInTurn(context: BaseAudioContext & { [LATEST_LOAD]?: Promise<void> }, url: string): Promise<void> {
  const load = (): Promise<void> => context.audioWorklet.addModule(url);
  context[LATEST_LOAD] = context[LATEST_LOAD]?.then(load, load) ?? load();
  return context[LATEST_LOAD];
}

async function addModule(
  host: Host,
  { text, hasAll }: WorkletSource,
  workletUrl: string | undefined,
  failures: number,
): Promise<void> {
  const { context } = host;
  embeddedUrls[Number(hasAll)] ??= URL.createObjectURL(new Blob([...text], { type: 'text/javascript' }));
  const url = workletUrl ?? embeddedUrls[Number(hasAll)];
  try {
    // A worklet remembers a failed address, and a fragment makes it a new one.
    await unlessClosed(context, loadInTurn(context, failures > 0 ? `${url}#attempt-${failures + 1}` : url));
  } catch (cause) {
    await ruleOutClosing(context);
    const message = workletUrl
      ? `The worklet could not be loaded from workletUrl, '${workletUrl}'. Serve binfold/worklet.js there, as JavaScript, from an origin that the Content Security Policy allows.`
      : "The worklet could not be loaded, most likely because the page's Content Security Policy refuses blob: scripts. Serve binfold/worklet.js from your own origin and pass its address as workletUrl, or add blob: to script-src.";
    throw new BinfoldError('worklet-load', message, { cause });
  }
  try {
    if (workletUrl) new RpcClient(host, 'capture', { numberOfOutputs: 0 }).dispose();
  } catch (cause) {
    // A name that is not registered gives a DOMException.
    if (cause instanceof TypeError) throw cause;
    await ruleOutClosing(context);
    throw new BinfoldError(
      'worklet-version',
      `The file at workletUrl, '${workletUrl}', is not the worklet of this version of binfold, ${build}. Copy binfold/worklet.js there again, and clear any cache.`,
      { cause },
    );
  }
}

export async function loadWorklet(host: Host, source: WorkletSource, workletUrl: string | undefined): Promise<void> {
  const loader = loaders.get(host.context) ?? { loads: [], failures: 0 };
  loaders.set(host.context, loader);
  const { loads } = loader;
  const sufficient = (): Promise<void> | undefined => loads[1] ?? loads[Number(source.hasAll)];
  for (let load = sufficient(); load; load = sufficient()) {
    try {
      return await load;
    } catch {
      // Another node's failed load says nothing about this one's address.
    }
  }
  const slot = Number(source.hasAll || workletUrl !== undefined);
  loads[slot] = addModule(host, source, workletUrl, loader.failures).catch((error: unknown) => {
    loads[slot] = undefined;
    loader.failures++;
    throw error;
  });
  return loads[slot];
}
