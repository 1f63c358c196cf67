import type { Backend, Precision } from '../kernels/kernels.js';
import { checkSimd, simdAvailable } from '../kernels/simd/module.js';
import { METHODS, type Method } from '../model/plan.js';
import { checkChoice, checkCount, checkNumber, LIMITS } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** Planning options that every filter, resampler and filter bank accepts. */
export interface PlanOptions {
  /**
   * The most delay that binfold may add, in seconds. By default, a filter that keeps the sample rate adds none. A rate
   * change or a filter bank by default waits at most 3 ms for a block to fill, in addition to the delay of its filter.
   */
  latencyBudget?: number;
  /**
   * Which kernels to use. The default, `'auto'`, uses `'simd'` where WebAssembly SIMD runs, and otherwise `'fft.js'`.
   */
  backend?: 'auto' | Backend;
  /**
   * The precision of the arithmetic. `'double'` takes about twice as long, and its only significant error is the
   * rounding of the output to 32 bits. The default is `'single'`, but double is used anyway if the job needs it.
   */
  precision?: Precision;
}

/** Planning options of a stream. */
export interface StreamOptions extends PlanOptions {
  /** The number of frames in each call that the plan is optimized for. Calls of any length work. Default 128. */
  quantum?: number;
  /** Forces a filtering method. With the default, `'auto'`, the planner chooses. */
  method?: 'auto' | Method;
  /** Forces the number of input frames in a block. By default the planner chooses. `'direct'` ignores this option. */
  blockSize?: number;
  /**
   * Forces the number of equal parts that the taps are split into. By default the planner chooses. `'direct'` ignores
   * this option.
   */
  partitions?: number;
}

/** The validated planning options. If `latencyBudget` is undefined, each planner applies its own default. */
export interface Constraints {
  readonly backend: Backend;
  /** Whether to switch to fft.js if the SIMD kernels turn out to be unavailable. */
  readonly fallback: boolean;
  /** The minimum precision. The planner may raise it to double. */
  readonly precision: Precision;
  readonly quantum: number;
  readonly methods: readonly Method[];
  readonly latencyBudget: number | undefined;
  readonly blockSize: number | undefined;
  readonly partitions: number | undefined;
  /**
   * The length of the signal in frames, or `Infinity` for a stream. For a short signal, the planner prefers a plan that
   * is quick to prepare.
   */
  readonly frames: number;
  /** Whether calls run on the audio thread. If so, the planner avoids blocks that take long to compute. */
  readonly realTime: boolean;
  /**
   * For resamplers: the shortest wait for a block that is worth using, in seconds. A block may wait for `latencyBudget`
   * minus the filter's delay. If that is less than `leastWait`, the planner uses only block sizes that divide
   * `quantum`, which never wait.
   */
  readonly leastWait: number;
}

export const PLAN_OPTIONS = ['latencyBudget', 'backend', 'precision', 'method', 'blockSize'];
export const STREAM_OPTIONS = [...PLAN_OPTIONS, 'partitions', 'quantum'];

/**
 * The block methods that the planner tries. Overlap-add is left out because it is never faster: it does all the work of
 * overlap-save, in blocks that are no larger, and also adds the overlaps.
 */
const BLOCK_METHODS = ['overlap-save', 'polyphase-fft'] as const;

/**
 * Validates the planning options. `simd` reports whether the SIMD kernels can run. A node passes a function that
 * returns true, because its kernels run on the audio thread and can only be tested there.
 */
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

/**
 * Returns constraints for fft.js if `error` says that SIMD is unavailable and a fallback is allowed. Otherwise rethrows
 * `error`.
 */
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
