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
export { BinfoldError, type BinfoldErrorCode } from '../errors.js';
export type { Method, Plan, PlanStage as Stage } from '../model/plan.js';
export type { Audio } from '../pcm/audio.js';
export type { Band, FilterBankOptions } from './bank/bank-options.js';
export type { FilterBankStream } from './bank/bank-stream.js';
export { createFilterBank, planFilterBank } from './bank/filter-bank.js';
export { describePlan } from './describe-plan.js';
export { convolve, createFilter, type FilterStream, planFilter, upfirdn } from './filter.js';
export { createPcmConverter, type PcmConverter } from './pcm/converter.js';
export type { PcmConverterOptions } from './pcm/options.js';
export { createPcmStream, type PcmStream, type PcmStreamOptions } from './pcm/web-stream.js';
export type { FilterOptions } from './prepare-filter.js';
export { createRateBridge, type RateBridge, type RateBridgeOptions } from './rate-bridge.js';
export { createResampler, planResampler, type ResamplerOptions, resample } from './resampler.js';
export type { ResamplerStream } from './resampler-stream.js';
export type { Taps } from './response.js';
export type { Stream } from './stream.js';
