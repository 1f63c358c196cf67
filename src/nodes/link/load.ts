/** Loads the processors into a context, once. */
import { build, source } from 'virtual:worklet';
import { BinfoldError } from '../../errors.js';
import { ruleOutClosing, unlessClosed } from './context.js';
import type { Host } from './host.js';
import { Link } from './link.js';

interface Loader {
  loading?: Promise<void>;
  failures: number;
}

const loaders = new WeakMap<BaseAudioContext, Loader>();
let embeddedUrl: string | undefined;

const LATEST_LOAD = Symbol.for('binfold-latest-load');

/** WebKitGTK can deadlock when two modules load into a running context at once, so all copies of the package take turns. */
function loadInTurn(context: BaseAudioContext & { [LATEST_LOAD]?: Promise<void> }, url: string): Promise<void> {
  const load = (): Promise<void> => context.audioWorklet.addModule(url);
  context[LATEST_LOAD] = context[LATEST_LOAD]?.then(load, load) ?? load();
  return context[LATEST_LOAD];
}

async function addModule(host: Host, workletUrl: string | undefined, failures: number): Promise<void> {
  const { context } = host;
  embeddedUrl ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const url = workletUrl ?? embeddedUrl;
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
    if (workletUrl) new Link(host, 'capture', { numberOfOutputs: 0 }).dispose();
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

export async function loadWorklet(host: Host, workletUrl: string | undefined): Promise<void> {
  const { context } = host;
  const loader = loaders.get(context) ?? { failures: 0 };
  loaders.set(context, loader);
  // Another node's failed load says nothing about this one's address.
  const tried = (loading: Promise<void>): Promise<boolean> =>
    loading.then(
      () => true,
      () => false,
    );
  while (!(loader.loading && (await tried(loader.loading)))) {
    if (loader.loading) continue;
    loader.loading = addModule(host, workletUrl, loader.failures).catch((error: unknown) => {
      loader.loading = undefined;
      loader.failures++;
      throw error;
    });
    await loader.loading;
  }
}
