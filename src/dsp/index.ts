/// <reference lib="esnext.disposable" preserve="true" />
/** `binfold/dsp`: filters, resamplers and banks without Web Audio. */

export { type CrossoverSpecification, designCrossover } from '../design/crossover.js';
export type { CurvePoints } from '../design/curve.js';
export {
  designEqualizer,
  type EqualizerSpecification,
  type MultichannelEqualizerSpecification,
  type ParametricEqualizerSpecification,
} from '../design/equalizer.js';
export { type EvaluateFilterOptions, evaluateFilter, type FilterEvaluation } from '../design/evaluate.js';
export {
  type CutoffSpecification,
  designBandpass,
  designBandstop,
  designHighpass,
  designLowpass,
  type FilterSpecification,
} from '../design/filters.js';
export { designHilbert, type HilbertSpecification } from '../design/hilbert.js';
export { minimumPhase } from '../design/minimum-phase.js';
export type { ParametricFilter } from '../design/parametric.js';
export type { Phase, Quality, QualitySpecification } from '../design/quality.js';
export { designReverb, type ReverbSpecification } from '../design/reverb.js';
export type { SpectrumWindow } from '../design/spectrum-window.js';
export type { TapRow } from '../design/taps.js';
export type { Backend, Precision } from '../kernels/kernels.js';
export type { Method, Plan, PlanStage as Stage } from '../model/plan.js';
export type { Audio, AudioBufferLike, AudioInput, SameShape, Signal } from '../pcm/audio.js';
export type { Bytes } from '../pcm/bytes.js';
export type { Format, FormatArray } from '../pcm/formats.js';
export type { PcmData } from '../pcm/frame-reader.js';
export type { PlanOptions, StreamOptions } from '../planner/options.js';
export type { Band, BandwidthOptions, FilterBankOptions, HeardBand } from '../prepare/bank-options.js';
export type { Edges } from '../prepare/edges.js';
export type { FilterOptions, TapOptions } from '../prepare/filter.js';
export type { QualityOptions, ResamplerOptions } from '../prepare/resampler.js';
export type { SetTapsOptions } from '../prepare/tap-change.js';
export type { Taps } from '../prepare/taps.js';
export { BinfoldError, type BinfoldErrorCode, type BinfoldErrorDetails } from '../shared/errors.js';
export type { BandSamples } from './array-sink.js';
export type { FilterBankStream } from './bank-stream.js';
export { type ConvolveOptions, convolve, type UpfirdnOptions, upfirdn } from './convolve.js';
export { describePlan } from './describe-plan.js';
export { createFilter, type FilterStream, planFilter } from './filter.js';
export { createFilterBank, planFilterBank } from './filter-bank.js';
export { createPcmConverter, type PcmConverter, type PcmSourceInfo } from './pcm/converter.js';
export type { ByteOutput, ChunkedOutput, PcmArray, PcmConverterOptions, PcmSource, PcmTarget } from './pcm/options.js';
export { createPcmStream, type PcmStream, type PcmStreamOptions } from './pcm/web-stream.js';
export { createRateBridge, type RateBridge, type RateBridgeOptions } from './rate-bridge.js';
export { createResampler, planResampler, type ResampleOptions, resample } from './resampler.js';
export type { ResamplerStream, SetOutputRateOptions } from './resampler-stream.js';
export { createSpectrumAnalyzer, type SpectrumAnalyzer, type SpectrumAnalyzerOptions } from './spectrum-analyzer.js';
export type { MultichannelOptions, MultichannelResults, SeveralChannels, Stream } from './stream.js';
