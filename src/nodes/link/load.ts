/** Loads the processors into a context, once, and learns what they can run on. */
import { build, source } from 'virtual:worklet';
import { refuse } from '../../checks.js';
import { BinfoldError } from '../../errors.js';
import { type Constraints, resolveBackend, resolveConstraints, type StreamOptions } from '../../planner/options.js';
import { quantumOf, unlessClosed } from './context.js';
import { Link } from './link.js';

/** What every node takes. */
export interface NodeOptions extends Omit<StreamOptions, 'quantum'> {
  /** Where the page serves `binfold/worklet.js`. Needed only where a Content Security Policy refuses `blob:`. */
  workletUrl?: string | URL;
}

interface Loader {
  loading?: Promise<void>;
  simd?: Promise<boolean>;
  failures: number;
}

const loaders = new WeakMap<BaseAudioContext, Loader>();
let embeddedUrl: string | undefined;

function openProbe(context: BaseAudioContext): Link<'probe'> {
  return new Link(context, 'probe', { numberOfOutputs: 0 });
}

const LATEST_LOAD = Symbol.for('binfold-latest-load');

/** WebKitGTK can deadlock when two modules load into a running context at once, so all copies of the package take turns. */
function loadInTurn(context: BaseAudioContext & { [LATEST_LOAD]?: Promise<void> }, url: string): Promise<void> {
  const load = (): Promise<void> => context.audioWorklet.addModule(url);
  context[LATEST_LOAD] = context[LATEST_LOAD]?.then(load, load) ?? load();
  return context[LATEST_LOAD];
}

async function addModule(context: BaseAudioContext, workletUrl: string | undefined, failures: number): Promise<void> {
  embeddedUrl ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const url = workletUrl ?? embeddedUrl;
  try {
    // A worklet remembers a failed address, and a fragment makes it a new one.
    await unlessClosed(context, loadInTurn(context, failures > 0 ? `${url}#attempt-${failures + 1}` : url));
  } catch (cause) {
    if (cause instanceof BinfoldError) throw cause;
    const message = workletUrl
      ? `The worklet could not be loaded from workletUrl, '${workletUrl}'. Serve binfold/worklet.js there, as JavaScript, from an origin that the Content Security Policy allows.`
      : "The worklet could not be loaded, most likely because the page's Content Security Policy refuses blob: scripts. Serve binfold/worklet.js from your own origin and pass its address as workletUrl, or add blob: to script-src.";
    throw new BinfoldError('worklet-load', message, { cause });
  }
  try {
    openProbe(context).dispose();
  } catch (cause) {
    if (cause instanceof BinfoldError) throw cause;
    throw new BinfoldError(
      'worklet-version',
      `The file at workletUrl, '${workletUrl}', is not the worklet of this version of binfold, ${build}. Copy binfold/worklet.js there again, and clear any cache.`,
      { cause },
    );
  }
}

async function hasSimd(context: BaseAudioContext): Promise<boolean> {
  const probe = openProbe(context);
  return probe.ask('hasSimd', []).finally(() => probe.dispose());
}

/** Checks the options that all nodes share, loads the worklet, and returns what the planner must keep to. */
export async function prepareContext(context: BaseAudioContext, options: NodeOptions): Promise<Constraints> {
  const { workletUrl, backend } = options;
  const constraints = resolveConstraints({ ...options, quantum: quantumOf(context) }, () => true);
  if (workletUrl !== undefined && !(workletUrl instanceof URL) && !(typeof workletUrl === 'string' && workletUrl)) {
    refuse('workletUrl', workletUrl, 'the address of binfold/worklet.js, as a string or a URL');
  }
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
    loader.loading = addModule(context, workletUrl?.toString(), loader.failures).catch((error: unknown) => {
      loader.loading = undefined;
      loader.failures++;
      throw error;
    });
    await loader.loading;
  }
  if (constraints.backend === 'fft.js') return constraints;
  loader.simd ??= hasSimd(context);
  const simd = await loader.simd;
  return { ...constraints, backend: resolveBackend(backend, () => simd) };
}
