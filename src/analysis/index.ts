/** `binfold/analysis`: error analysis and operation counts for FFT block filters. */
export { BinfoldError, type BinfoldErrorCode } from '../shared/errors.js';
export {
  analyzeBlockFilter,
  type BlockFilterAnalysis,
  type BlockFilterOptions,
  type FrequencyResponse,
} from './block-filter.js';
export { additionsPerOutput, type ComplexityOptions, multiplicationsPerOutput } from './complexity.js';
export { estimateOptimum, type OptimumEstimates, optimalFftSize } from './optimum.js';
