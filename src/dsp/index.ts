/** `binfold/dsp`: filters, resamplers and banks without Web Audio. */

export { designEqualizer, type EqualizerSpecification } from '../design/equalizer.js';
export {
  designBandpass,
  designBandstop,
  designHighpass,
  designLowpass,
  type FilterSpecification,
} from '../design/filters.js';
export { minimumPhase } from '../design/minimum-phase.js';
export type { Phase, Quality } from '../design/quality.js';
export type { Method, Plan, PlanStage as Stage } from '../model/plan.js';
export type { Audio } from '../pcm/audio.js';
export type { Band, FilterBankOptions } from '../prepare/bank-options.js';
export type { FilterOptions } from '../prepare/filter.js';
export type { ResamplerOptions } from '../prepare/resampler.js';
export type { Taps } from '../prepare/taps.js';
export { BinfoldError, type BinfoldErrorCode } from '../shared/errors.js';
export type { FilterBankStream } from './bank-stream.js';
export { describePlan } from './describe-plan.js';
export { convolve, createFilter, type FilterStream, planFilter, upfirdn } from './filter.js';
export { createFilterBank, planFilterBank } from './filter-bank.js';
export { createPcmConverter, type PcmConverter } from './pcm/converter.js';
export type { PcmConverterOptions } from './pcm/options.js';
export { createPcmStream, type PcmStream, type PcmStreamOptions } from './pcm/web-stream.js';
export { createRateBridge, type RateBridge, type RateBridgeOptions } from './rate-bridge.js';
export { createResampler, planResampler, resample } from './resampler.js';
export type { ResamplerStream } from './resampler-stream.js';
export type { Stream } from './stream.js';
