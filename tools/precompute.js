/**
 * Computes the contents of `virtual:precomputed`: the plans and the Kaiser windows that the most common captures and
 * players need. Finding them is quick in optimized code, but delays a page's first node, because that code then runs
 * for the first time. They are computed by the library's own source, so they always agree with it.
 */
import { importSource } from './import-source.js';

export const PRECOMPUTED = 'virtual:precomputed';

/** The options of the captures whose plans are precomputed. Each plan adds about 100 bytes to a gzipped bundle. */
export const COMMON_CAPTURES = [44100, 48000].flatMap((inputRate) =>
  [16000, 24000].flatMap((outputRate) => ['linear', 'minimum'].map((phase) => ({ inputRate, outputRate, phase }))),
);

/** The same for players. A player's resampler takes about one render quantum's worth of input in each call. */
export const COMMON_PLAYERS = [
  { inputRate: 16000, outputRate: 44100, quantum: 64 },
  { inputRate: 16000, outputRate: 48000, quantum: 32 },
  { inputRate: 24000, outputRate: 44100, quantum: 64 },
  { inputRate: 24000, outputRate: 48000, quantum: 64 },
];

/** Stands in for `virtual:precomputed`. Its tables are empty, and record the keys that the library looks up. */
const RECORDER = `
  export const keys = { kaiserShapes: new Set(), resamplerPlans: new Set() };
  const recording = (set) => new Proxy({}, { get: (_, key) => void set.add(key) });
  export const kaiserShapes = recording(keys.kaiserShapes), resamplerPlans = recording(keys.resamplerPlans);`;

/**
 * Returns the module's source text as `code`, and the source files that it was computed from as `files`. `plugins` must
 * supply the other virtual modules.
 */
export async function precomputedModule(plugins) {
  const files = [];
  const recorder = {
    name: 'binfold-recorder',
    load: (id) => (id === `\0${PRECOMPUTED}` ? RECORDER : undefined),
    moduleParsed({ id }) {
      if (id.endsWith('.ts')) files.push(id);
    },
  };
  const entries = ['design/kaiser.ts', 'planner/options.ts', 'prepare/resampler.ts', 'shared/steps.ts', PRECOMPUTED];
  const source = await importSource(entries, [recorder, ...plugins]);
  const { checkResamplerOptions, kaiserShape, keys, prepareResampler, resolveConstraints, runSteps } = source;
  const plans = [...COMMON_CAPTURES, ...COMMON_PLAYERS].map((options) => {
    const constraints = { ...resolveConstraints(options, () => true), realTime: true };
    return runSteps(prepareResampler(checkResamplerOptions(options), constraints)).plan;
  });
  const tables = {
    kaiserShapes: [...keys.kaiserShapes].map((key) => [key, kaiserShape(Number(key))]),
    resamplerPlans: [...keys.resamplerPlans].map((key, index) => [key, plans[index]]),
  };
  const code = Object.entries(tables)
    .map(([name, entries]) => `export const ${name} = ${JSON.stringify(Object.fromEntries(entries))};`)
    .join('\n');
  return { code, files };
}
