/**
 * Operation counts from the papers listed in `docs/how-it-works.md`. They assume split-radix FFTs, and complex products
 * that take three multiplications and three additions. The planner does not use these counts: it has its own model of
 * binfold's kernels.
 */

import { METHODS, type Method } from '../model/plan.js';
import { checkBlockMultiple, refuseSize } from '../planner/block-sizes.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkFlag, checkOptions, LIMITS } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Options of {@link multiplicationsPerOutput} and {@link additionsPerOutput}. */
export interface ComplexityOptions {
  /** The filtering method to count. */
  method: Method;
  /** The number of taps. */
  tapCount: number;
  /** The interpolation factor. Default 1. */
  up?: number;
  /** The decimation factor. Default 1. */
  down?: number;
  /** The number of input frames in a block, a multiple of `down`. Required for every method but `'direct'`. */
  blockSize?: number;
  /**
   * The length of the forward FFT. The default is the smallest suitable length that holds a block and the taps. For
   * `'polyphase-fft'` it is a power of two. For overlap-add and overlap-save it is `down` times a power of two.
   */
  fftSize?: number;
  /** The number of equal parts that `'polyphase-fft'` splits the taps into. Default 1. */
  partitions?: number;
  /**
   * Applies to `'polyphase-fft'`. With `'each'`, each partition has its own inverse FFT (method I of Zou, Muramatsu and
   * Kiya). With `'one'`, all partitions share one (method II). The default is `'one'` if each partition spans a whole
   * number of blocks, and otherwise `'each'`.
   */
  inverseFfts?: 'one' | 'each';
  /** Whether the signal and the taps are both complex. Default `false`. */
  complex?: boolean;
  /** Whether the taps are symmetric, which halves the multiplications of `'direct'` at ratio 1/1. Default `false`. */
  symmetric?: boolean;
}

const COMPLEXITY_OPTIONS = [
  'method',
  'tapCount',
  'up',
  'down',
  'blockSize',
  'fftSize',
  'partitions',
  'inverseFfts',
  'complex',
  'symmetric',
];

type CountedFilter = Required<Pick<ComplexityOptions, 'tapCount' | 'up' | 'down' | 'partitions' | 'complex'>>;

interface Counts {
  readonly multiplications: number;
  readonly additions: number;
}

const LARGEST_SIZE = 2 ** 30;

function fftCounts(size: number, complex: boolean): Counts {
  const levels = size * Math.log2(size);
  return complex
    ? { multiplications: levels - 3 * size + 4, additions: 3 * levels - 3 * size + 4 }
    : { multiplications: levels / 2 - 1.5 * size + 2, additions: 1.5 * levels - 2.5 * size + 4 };
}

function directCounts({ tapCount, up, down, complex }: CountedFilter, symmetric: boolean): Counts {
  const taps = tapCount / up;
  const products = symmetric && up === down ? Math.ceil(taps / 2) : taps;
  const sums = Math.max(0, taps - 1);
  return complex
    ? { multiplications: 3 * products, additions: 3 * products + 2 * sums }
    : { multiplications: products, additions: sums };
}

function checkFftSize(given: number | undefined, least: number, unit: number): number {
  const fftSize = checkCount('fftSize', given ?? unit * nextPowerOfTwo(least / unit), LARGEST_SIZE);
  if (fftSize >= least && fftSize % unit === 0) return fftSize;
  const multiple = unit > 1 ? `, in a multiple of ${unit}` : '';
  const nearest = Math.ceil(Math.max(least, fftSize) / unit) * unit;
  throw new BinfoldError(
    'block-condition',
    `fftSize is ${fftSize}, but the block and the taps need ${Math.ceil(least)} points${multiple}. Use ${nearest}.`,
    { option: 'fftSize', choices: [nearest] },
  );
}

/** Implements equations (40) to (44) of Muramatsu and Kiya. At ratio 1/1, uses (35) of Johansson and Gustafsson. */
function overlapCounts(
  filter: CountedFilter,
  method: Method,
  blockSize: number,
  givenFftSize: number | undefined,
): Counts {
  const { tapCount, up, down, complex } = filter;
  const fftSize = checkFftSize(
    givenFftSize,
    blockSize + Math.max(0, tapCount - (method === 'overlap-add' ? up : down)) / up,
    down,
  );
  const inverseSize = (fftSize * up) / down;
  const [forward, inverse] = [fftCounts(fftSize, complex), fftCounts(inverseSize, complex)];
  const parts = complex ? 2 : 1;
  // The spectrum of a real signal has two purely real bins, at 0 Hz and at the Nyquist frequency. At ratio 1/1, they
  // count as one complex product, as in Johansson and Gustafsson. At any other ratio, they count as two, as in
  // Muramatsu and Kiya.
  const products = complex ? fftSize * up : Math.floor((fftSize * up) / 2) + Number(up !== down);
  const overlap = method === 'overlap-add' ? Math.max(0, Math.ceil((tapCount - up) / down)) : 0;
  const outputs = (blockSize * up) / down;
  return {
    multiplications: (forward.multiplications + inverse.multiplications + 3 * products) / outputs,
    additions:
      (forward.additions + inverse.additions + 3 * products + parts * ((down - 1) * inverseSize + overlap)) / outputs,
  };
}

/**
 * Implements equations (26), (27), (41), (42), (57) and (58) of Zou, Muramatsu and Kiya, for polyphase branches that
 * are filtered by overlap-save.
 */
function polyphaseCounts(filter: CountedFilter, blockSize: number, options: ComplexityOptions): Counts {
  const { tapCount, up, down, partitions, complex } = filter;
  const branchBlock = blockSize / down;
  const branchTaps = Math.ceil(tapCount / (partitions * up * down));
  const wholeBlocks = (size: number): boolean => partitions === 1 || (branchTaps * down) % size === 0;
  const each =
    checkChoice('inverseFfts', options.inverseFfts ?? (wholeBlocks(blockSize) ? 'one' : 'each'), ['one', 'each']) ===
    'each';
  if (!each && !wholeBlocks(blockSize)) {
    refuseSize(
      'blockSize',
      blockSize,
      `one inverse needs partitions of whole blocks, and these span ${branchTaps * down} frames`,
      branchTaps * down,
      (size) => size % down === 0 && wholeBlocks(size),
    );
  }
  const fftSize = checkFftSize(
    options.fftSize ?? nextPowerOfTwo(branchBlock + branchTaps),
    branchBlock + branchTaps - 1,
    1,
  );
  const transform = fftCounts(fftSize, complex);
  const inverses = each ? partitions : 1;
  const transforms = down + up * inverses;
  const parts = complex ? 2 : 1;
  const products = (parts * up * down * partitions * fftSize) / 2;
  const sums = up * (fftSize * (down * partitions - inverses) + (inverses - 1) * (fftSize - branchTaps));
  return {
    multiplications: (transforms * transform.multiplications + 3 * products) / (up * branchBlock),
    additions: (transforms * transform.additions + 3 * products + parts * sums) / (up * branchBlock),
  };
}

function countsOf(options: ComplexityOptions): Counts {
  checkOptions(options, "{ method: 'overlap-save', tapCount: 128, blockSize: 897 }");
  // The caller may pass an item of `plan.stages` as the options. Such an item is recognized by its `advance` field, and
  // its extra fields cause no warning.
  if (!('advance' in options)) warnOfUnknown('a count of operations', options, COMPLEXITY_OPTIONS);
  const method = checkChoice('method', options.method, METHODS);
  const filter = {
    tapCount: checkCount('tapCount', options.tapCount, LIMITS.tapsPerRow),
    up: checkCount('up', options.up ?? 1, LARGEST_SIZE),
    down: checkCount('down', options.down ?? 1, LARGEST_SIZE),
    partitions: checkCount('partitions', options.partitions ?? 1, LIMITS.tapsPerRow),
    complex: checkFlag('complex', options.complex),
  };
  if (method === 'direct') return directCounts(filter, checkFlag('symmetric', options.symmetric));
  const blockSize = checkCount('blockSize', options.blockSize, LARGEST_SIZE);
  checkBlockMultiple(blockSize, filter.down);
  if (method === 'polyphase-fft') return polyphaseCounts(filter, blockSize, options);
  if (filter.partitions === 1) return overlapCounts(filter, method, blockSize, options.fftSize);
  throw new BinfoldError(
    'invalid-option',
    `partitions is ${filter.partitions}, but the papers count '${method}' unpartitioned. Use method: 'polyphase-fft', which is partitioned overlap-save at ratio 1/1.`,
    { option: 'method', choices: ['polyphase-fft'] },
  );
}

/**
 * Counts the real multiplications for each output frame, by the formulas of the fast-convolution literature.
 *
 * @param options The method, the filter's length and ratio, and the block sizes.
 * @returns The mean number of multiplications for each output frame.
 * @throws A `BinfoldError` with the code `invalid-option` or `limit-exceeded` for an invalid option, or
 *   `block-condition` if the sizes do not suit the method.
 * @example
 * ```ts
 * multiplicationsPerOutput({ method: 'polyphase-fft', tapCount: 1296, up: 3, blockSize: 36, partitions: 2 }); // 45.1
 * ```
 */
export function multiplicationsPerOutput(options: ComplexityOptions): number {
  return countsOf(options).multiplications;
}

/**
 * Counts the real additions for each output frame, by the formulas of the fast-convolution literature.
 *
 * @param options The method, the filter's length and ratio, and the block sizes.
 * @returns The mean number of additions for each output frame.
 * @throws A `BinfoldError` with the code `invalid-option` or `limit-exceeded` for an invalid option, or
 *   `block-condition` if the sizes do not suit the method.
 * @example
 * ```ts
 * additionsPerOutput({ method: 'direct', tapCount: 128 }); // 127
 * ```
 */
export function additionsPerOutput(options: ComplexityOptions): number {
  return countsOf(options).additions;
}
