/** `binfold/measure`: impulse responses, delays and corrections. Only `measureResponse` needs Web Audio. */

export type { FrequencyCurve } from '../design/curve.js';
export { BinfoldError, type BinfoldErrorCode } from '../shared/errors.js';
export { type AnalyzeSweepOptions, analyzeSweep, type SweepAudio } from './analyze-sweep.js';
export {
  type CorrectionSpecification,
  designCorrection,
  type MultichannelCorrectionSpecification,
} from './correction.js';
export { correlate } from './correlate.js';
export type { CorrelationOptions } from './cross-spectrum.js';
export { type DeconvolveOptions, deconvolve } from './deconvolve.js';
export { type Delay, type DelayOptions, findDelay } from './delay.js';
export { type FrequencyResponseOptions, frequencyResponse } from './frequency-response.js';
export { type LibraryNode, type MeasureOptions, measureResponse } from './measure-response.js';
export type { Measurement } from './measurement.js';
export { designSweep, type SweepSpecification } from './sweep.js';
