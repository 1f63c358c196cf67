import { checkChoice, checkCount, checkNumber, LIMITS } from '../checks.js';
import { BinfoldError } from '../errors.js';
import type { Backend } from '../kernels/kernels.js';
import { simdAvailable } from '../kernels/simd/module.js';
import { METHODS, type Method } from '../model/plan.js';

/** What any filter, resampler or bank may say about its plan. */
export interface PlanOptions {
  /**
   * The most delay that binfold may add, in seconds. By default a filter of ratio 1/1 adds none, and
   * the others wait at most 3 ms for a block, on top of their filter's delay.
   */
  latencyBudget?: number;
  /** The default, `'auto'`, is SIMD wherever WebAssembly runs, and fft.js elsewhere. */
  backend?: 'auto' | Backend;
}

/** What a stream may say besides. */
export interface StreamOptions extends PlanOptions {
  /** Frames in each call, to plan for. Calls of any length work. Default 128. */
  quantum?: number;
  /** Forces a method. The default, `'auto'`, leaves it to the planner. */
  method?: 'auto' | Method;
  /** Forces the input frames in a block. `'direct'` has no blocks, and ignores it. */
  blockSize?: number;
  /** Forces the number of equal partitions. `'direct'` ignores it. */
  partitions?: number;
}

/** The options, checked. Without a `latencyBudget`, each planner has its own default. */
export interface Constraints {
  readonly backend: Backend;
  readonly quantum: number;
  readonly methods: readonly Method[];
  readonly latencyBudget: number | undefined;
  readonly blockSize: number | undefined;
  readonly partitions: number | undefined;
  /** The signal's length, over which the preparation must pay off. A stream's is infinite. */
  readonly frames: number;
}

/** Overlap-add is not worth costing: it does all that overlap-save does, in blocks no larger, and adds up besides. */
const BLOCK_METHODS = ['overlap-save', 'polyphase-fft'] as const;

export function resolveBackend(given: unknown, simd: () => boolean = simdAvailable): Backend {
  const backend = checkChoice('backend', given ?? 'auto', ['auto', 'simd', 'fft.js']);
  if (backend === 'fft.js') return backend;
  if (simd()) return 'simd';
  if (backend === 'auto') return 'fft.js';
  throw new BinfoldError(
    'backend-unavailable',
    "backend is 'simd', but WebAssembly SIMD cannot run here. Use backend: 'auto', or allow 'wasm-unsafe-eval' in the Content Security Policy.",
  );
}

export function resolveConstraints(options: StreamOptions, simd?: () => boolean): Constraints {
  const method = checkChoice('method', options.method ?? 'auto', ['auto', ...METHODS]);
  const size = (name: 'blockSize' | 'partitions'): number | undefined => {
    const value = options[name] === undefined ? undefined : checkCount(name, options[name], LIMITS.blockSize);
    return method === 'direct' ? undefined : value;
  };
  const [blockSize, partitions] = [size('blockSize'), size('partitions')];
  const unbounded = options.blockSize === undefined ? undefined : Infinity;
  const automatic: readonly Method[] = blockSize || partitions ? BLOCK_METHODS : ['direct', ...BLOCK_METHODS];
  return {
    backend: resolveBackend(options.backend, simd),
    quantum: checkCount('quantum', options.quantum ?? 128, LIMITS.blockSize),
    methods: method === 'auto' ? automatic : [method],
    latencyBudget:
      options.latencyBudget === undefined
        ? unbounded
        : checkNumber('latencyBudget', options.latencyBudget, 0, Infinity, 'seconds'),
    blockSize,
    partitions,
    frames: Infinity,
  };
}
