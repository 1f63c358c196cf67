/** Loads the processors' scripts into a context's worklet. Each script is loaded only once for each context. */

import { build } from 'virtual:worklet';
import { BinfoldError } from '../../shared/errors.js';
import { createJobQueue } from '../../shared/tasks.js';
import { RpcClient } from './client.js';
import { nativeOf, ruleOutClosing, unlessClosed } from './context.js';
import type { Host } from './host.js';

/**
 * Source text of the scripts that one processor needs, in load order. Each node factory imports only its own list, so
 * that bundlers can drop the other scripts.
 */
export type WorkletScripts = readonly string[];

interface Loader {
  readonly inOrder: ReturnType<typeof createJobQueue>;
  readonly loaded: Set<string>;
  /** True once the file at `workletUrl` has loaded. That file contains every script. */
  hasAll: boolean;
  failures: number;
}

const loaders = new WeakMap<BaseAudioContext, Loader>();

const LATEST_LOAD = Symbol.for('binfold-latest-load');

/**
 * WebKitGTK can deadlock when two modules load into a running context at once. So each load waits for the previous one.
 * The promise of the latest load is stored on the context, so that other copies of this package wait for it too.
 */
function addModule(context: BaseAudioContext & { [LATEST_LOAD]?: Promise<void> }, url: string): Promise<void> {
  // Use the native context: standardized-audio-context's `addModule` would load the file through a blob: URL.
  const load = (): Promise<void> => (nativeOf(context).audioWorklet ?? context.audioWorklet).addModule(url);
  context[LATEST_LOAD] = context[LATEST_LOAD]?.then(load, load) ?? load();
  return unlessClosed(context, context[LATEST_LOAD]);
}

async function loadEmbedded(context: BaseAudioContext, scripts: WorkletScripts): Promise<void> {
  const url = URL.createObjectURL(new Blob([...scripts], { type: 'text/javascript' }));
  try {
    // A page opened from disk has no origin, and Chromium does not load its blob: URLs. A data: URL works there.
    await addModule(context, url).catch((error: unknown) => {
      if (!url.startsWith('blob:null') && !url.startsWith('blob:file')) throw error;
      return addModule(context, `data:text/javascript,${encodeURIComponent(scripts.join(''))}`);
    });
  } catch (cause) {
    await ruleOutClosing(context);
    throw new BinfoldError(
      'worklet-load',
      "The worklet could not be loaded, most likely because the page's Content Security Policy blocks blob: scripts. Serve binfold/worklet.js from your own origin and pass its URL as workletUrl, or add blob: to script-src.",
      { cause, option: 'workletUrl' },
    );
  } finally {
    URL.revokeObjectURL(url);
  }
}

async function loadFile(host: Host, workletUrl: string, failures: number): Promise<void> {
  let isLoaded = false;
  try {
    // A worklet remembers that a URL failed to load. On a retry, add a URL fragment, which makes the browser fetch the
    // file again.
    await addModule(host.context, failures > 0 ? `${workletUrl}#attempt-${failures + 1}` : workletUrl);
    isLoaded = true;
    new RpcClient(host, 'capture', { numberOfOutputs: 0 }).dispose();
  } catch (cause) {
    // If the file loaded, the error came from creating a node to check its version. A DOMException then means that the
    // file is from another version of binfold, whose processors have other names. A TypeError means an unrelated fault,
    // such as a wrong AudioWorkletNode option, so it is rethrown.
    if (isLoaded && cause instanceof TypeError) throw cause;
    await ruleOutClosing(host.context);
    throw new BinfoldError(
      isLoaded ? 'worklet-version' : 'worklet-load',
      isLoaded
        ? `The file at workletUrl, '${workletUrl}', is not the worklet of this version of binfold, ${build}. Copy binfold/worklet.js there again, and clear any cache.`
        : `The worklet could not be loaded from workletUrl, '${workletUrl}'. Serve binfold/worklet.js there, as JavaScript, from an origin that the Content Security Policy allows.`,
      { cause, option: 'workletUrl' },
    );
  }
}

export function loadWorklet(host: Host, scripts: WorkletScripts, workletUrl: string | undefined): Promise<void> {
  const loader = loaders.get(host.context) ?? {
    inOrder: createJobQueue(),
    loaded: new Set(),
    hasAll: false,
    failures: 0,
  };
  loaders.set(host.context, loader);
  return loader.inOrder(async () => {
    const missing = scripts.filter((script) => !loader.loaded.has(script));
    if (loader.hasAll || missing.length === 0) return;
    await (workletUrl ? loadFile(host, workletUrl, loader.failures++) : loadEmbedded(host.context, missing));
    loader.hasAll = Boolean(workletUrl);
    for (const script of missing) loader.loaded.add(script);
  });
}
