import type { Backend, Precision } from '../kernels/kernels.js';
import { checkSimd, simdAvailable } from '../kernels/simd/module.js';
import { METHODS, type Method } from '../model/plan.js';
import { checkChoice, checkCount, checkNumber, LIMITS } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** What any filter, resampler or bank may say about its plan. */
export interface PlanOptions {
  /**
   * The most delay that binfold may add, in seconds. By default a filter of ratio 1/1 adds none, and
   * the others wait at most 3 ms for a block, on top of their filter's delay.
   */
  latencyBudget?: number;
  /** The default, `'auto'`, is SIMD wherever WebAssembly runs, and fft.js elsewhere. */
  backend?: 'auto' | Backend;
  /** `'double'` takes about twice the time, and leaves only the output's rounding. By default it is taken where needed. */
  precision?: Precision;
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
  /** Whether fft.js may stand in, if SIMD cannot run after all. */
  readonly fallback: boolean;
  /** The least that will do. */
  readonly precision: Precision;
  readonly quantum: number;
  readonly methods: readonly Method[];
  readonly latencyBudget: number | undefined;
  readonly blockSize: number | undefined;
  readonly partitions: number | undefined;
  /** The signal's length, over which the preparation must pay off. A stream's is infinite. */
  readonly frames: number;
  /** Whether each call has a deadline, so that no block may take long. */
  readonly realTime: boolean;
  /** In seconds. If no more of the budget is left than this, blocks keep step with the calls and nothing waits. */
  readonly leastWait: number;
}

export const PLAN_OPTIONS = ['latencyBudget', 'backend', 'precision', 'method', 'blockSize'];
export const STREAM_OPTIONS = [...PLAN_OPTIONS, 'partitions', 'quantum'];

/** Overlap-add is not worth costing: it does all that overlap-save does, in blocks no larger, and adds up besides. */
const BLOCK_METHODS = ['overlap-save', 'polyphase-fft'] as const;

/** A node's engine runs on another thread, so it passes `simd` as true and finds out there. */
export function resolveConstraints(options: StreamOptions, simd: () => boolean = simdAvailable): Constraints {
  const backend = checkChoice('backend', options.backend ?? 'auto', ['auto', 'simd', 'fft.js']);
  const portable = backend === 'fft.js' || !simd();
  if (portable && backend === 'simd') checkSimd();
  const method = checkChoice('method', options.method ?? 'auto', ['auto', ...METHODS]);
  const size = (name: 'blockSize' | 'partitions'): number | undefined => {
    const value = options[name] === undefined ? undefined : checkCount(name, options[name], LIMITS.blockSize);
    return method === 'direct' ? undefined : value;
  };
  const [blockSize, partitions] = [size('blockSize'), size('partitions')];
  const unbounded = options.blockSize === undefined ? undefined : Infinity;
  const automatic: readonly Method[] = blockSize || partitions ? BLOCK_METHODS : ['direct', ...BLOCK_METHODS];
  return {
    backend: portable ? 'fft.js' : 'simd',
    fallback: backend === 'auto',
    precision: checkChoice('precision', options.precision ?? 'single', ['single', 'double']),
    quantum: checkCount('quantum', options.quantum ?? 128, LIMITS.blockSize),
    methods: method === 'auto' ? automatic : [method],
    latencyBudget:
      options.latencyBudget === undefined
        ? unbounded
        : checkNumber('latencyBudget', options.latencyBudget, 0, Infinity, 'seconds'),
    blockSize,
    partitions,
    frames: Infinity,
    realTime: false,
    leastWait: 0,
  };
}

/** What to plan for after `error`. It is thrown again, unless fft.js would mend it and may be taken. */
export function fallBack(constraints: Constraints, error: unknown): Constraints {
  if (!(constraints.fallback && error instanceof BinfoldError && error.code === 'backend-unavailable')) throw error;
  return { ...constraints, backend: 'fft.js', fallback: false };
}

export function withFallback<Result>(constraints: Constraints, build: (constraints: Constraints) => Result): Result {
  try {
    return build(constraints);
  } catch (error) {
    return build(fallBack(constraints, error));
  }
}
