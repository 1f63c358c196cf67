/** The windows of a spectrum analyzer. */
import { checkChoice, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import type { TapRow } from './taps.js';

/** A window's name, or its weights: one for each frame of a transform. */
export type SpectrumWindow = 'hann' | 'blackman-harris' | TapRow;

/** The amplitudes of the cosines that make up each named window, in order of frequency. */
const COSINE_SUMS = {
  hann: [0.5, -0.5],
  'blackman-harris': [0.35875, -0.48829, 0.14128, -0.01168],
} as const;

/** Returns a periodic window: its cosines repeat after `size` frames, not after `size - 1`. */
function cosineSum(amplitudes: readonly number[], size: number): Float64Array {
  return Float64Array.from({ length: size }, (_, frame) =>
    amplitudes.reduce((sum, amplitude, order) => sum + amplitude * Math.cos((2 * Math.PI * order * frame) / size), 0),
  );
}

function checkWeights(window: TapRow, size: number): Float64Array {
  if (window.length !== size) {
    throw new BinfoldError(
      'invalid-option',
      `window has ${window.length} weights, but fftSize is ${size}. Pass one weight for each frame. To pad the transform with zeros, append zeros to the window.`,
      { option: 'window' },
    );
  }
  return Float64Array.from(window, (weight, frame) =>
    Number.isFinite(weight) ? weight : refuse(`window[${frame}]`, weight, 'a finite number'),
  );
}

/** Validates the `window` option, and returns its weights scaled so that their sum is 1. */
export function spectrumWindow(window: SpectrumWindow, size: number): Float64Array {
  const isList = Array.isArray(window) || (ArrayBuffer.isView(window) && 'length' in window);
  const weights = isList
    ? checkWeights(window as TapRow, size)
    : cosineSum(COSINE_SUMS[checkChoice('window', window, ['hann', 'blackman-harris'])], size);
  const sum = weights.reduce((total, weight) => total + weight);
  const sumOfMagnitudes = weights.reduce((total, weight) => total + Math.abs(weight), 0);
  if (!(sum > 1e-6 * sumOfMagnitudes)) {
    throw new BinfoldError(
      'invalid-option',
      `The weights of window add up to ${sum}, so a tone's level cannot be calibrated. Pass weights with a positive sum.`,
      { option: 'window' },
    );
  }
  return weights.map((weight) => weight / sum);
}
