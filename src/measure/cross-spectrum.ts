/**
 * Weighted cross-correlation by FFT. Correlation, delay estimation and deconvolution all multiply one spectrum by the
 * conjugate of another. They differ only in how they weight each bin of that product.
 */

import { binOffset, type Precision } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import { checkSignal, isAudioBuffer, refuseAudio, type Signal } from '../pcm/audio.js';
import { resolveConstraints, type StreamOptions } from '../planner/options.js';
import { SignalFft } from '../prepare/signal-fft.js';
import { checkLimit } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';

/** Options that {@link correlate}, {@link deconvolve} and {@link findDelay} have in common. */
export interface CorrelationOptions extends Pick<StreamOptions, 'backend'> {}

/**
 * Each bin of a spectrum is divided by `(power + floor) ** exponent`, where `power` is that bin's squared magnitude.
 * The floor is `peakFraction` times the largest power of any bin, plus `meanFraction` times the mean power.
 */
export interface Weighting {
  readonly exponent: 0 | 0.5 | 1;
  readonly peakFraction?: number;
  readonly meanFraction?: number;
}

export interface CrossJob extends CorrelationOptions {
  readonly precision: Precision;
  readonly signalWeighting?: Weighting;
  readonly referenceWeighting: Weighting;
}

/** The limit on the total length of the two signals. */
const MAX_FRAMES = 2 ** 25;

export function checkMono(name: string, audio: Signal): Float32Array {
  const channels = checkSignal(audio, name);
  return channels.length === 1 ? channels[0] : refuseAudio(name, `has ${channels.length} channels. Pass one of them`);
}

export function checkPair(first: Signal, second: Signal, frames: number): void {
  checkLimit(frames, MAX_FRAMES, `The two signals have ${frames} frames together`, 'Cut out the part that matters');
  if (isAudioBuffer(first) && isAudioBuffer(second) && first.sampleRate !== second.sampleRate)
    refuseAudio('One signal', `is at ${first.sampleRate} Hz, and the other at ${second.sampleRate} Hz. Resample one`);
}

type Samples = Float32Array | Float64Array;

function floorOf(bins: Samples, lanes: number, { peakFraction = 0, meanFraction = 0 }: Weighting): number {
  let peak = 0;
  let sum = 0;
  for (let bin = 0, count = bins.length >> 1; bin < count; bin++) {
    const at = binOffset(bin, lanes);
    const power = bins[at] * bins[at] + bins[at + lanes] * bins[at + lanes];
    if (power > peak) peak = power;
    sum += power;
  }
  return peakFraction * peak + (meanFraction * sum) / (bins.length / 2);
}

/** Divides each bin by `(power + floor) ** exponent` and multiplies it by `scale`. A `sign` of -1 also conjugates it. */
function divide(bins: Samples, lanes: number, exponent: number, floor: number, scale: number, sign: number): void {
  for (let bin = 0, count = bins.length >> 1; bin < count; bin++) {
    const at = binOffset(bin, lanes);
    const real = bins[at];
    const imaginary = bins[at + lanes];
    const power = real * real + imaginary * imaginary + floor;
    const factor = scale / (exponent === 1 ? power : exponent === 0 ? 1 : Math.sqrt(power));
    bins[at] = real * factor;
    bins[at + lanes] = sign * imaginary * factor;
  }
}

/** A weighted correlation. Both arrays are views of FFT memory, and are valid only inside the callback that gets them. */
export interface Lags {
  /** The values at lags from 0 up to the signal's length. */
  readonly late: Samples;
  /** The values from the most negative lag up to lag -1. The FFT returns these values negated. */
  readonly early: Samples;
}

/** Copies the values at all lags into one array, starting with the most negative lag. */
export function joinLags({ early, late }: Lags): Float32Array<ArrayBuffer> {
  const values = new Float32Array(early.length + late.length);
  for (let index = 0; index < early.length; index++) values[index] = 0 - early[index];
  values.set(late, early.length);
  return values;
}

/** Correlates each channel with `reference`, calls `read` with each correlation, and returns the results of those calls. */
export function crossCorrelate<Result>(
  channels: Channels,
  reference: Float32Array,
  { backend, precision, signalWeighting, referenceWeighting }: CrossJob,
  read: (lags: Lags) => Result,
): Result[] {
  const frames = channels[0].length;
  const constraints = resolveConstraints({ backend, precision });
  return runSteps(
    SignalFft.use(frames + reference.length - 1, constraints, function* (transform) {
      const { size } = transform;
      const { lanes } = transform.kernels;
      const [spectrum, factors] = transform.spectra;
      const results: Result[] = [];
      const weight = (address: number, weighting: Weighting, scale: number, sign: number): void => {
        const bins = transform.view(address);
        divide(bins, lanes, weighting.exponent, floorOf(bins, lanes, weighting), scale, sign);
      };
      yield* transform.forward(reference, factors);
      weight(factors, referenceWeighting, 2 / size, -1);
      for (const samples of channels) {
        yield* transform.forward(samples, spectrum);
        if (signalWeighting) weight(spectrum, signalWeighting, 1, 1);
        const lags = transform.inverseOfProduct();
        results.push(read({ late: lags.subarray(0, frames), early: lags.subarray(size - reference.length + 1) }));
      }
      return results;
    }),
  );
}
