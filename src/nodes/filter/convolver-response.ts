/** Converts the buffer of a convolver to filter taps, following the Web Audio specification. */

import { energyOf } from '../../design/magnitude.js';
import type { TapRow } from '../../design/taps.js';
import { type AudioBufferLike, channelsOf, isAudioBuffer } from '../../pcm/audio.js';
import { checkTapRouting, type FilterSettings } from '../../prepare/filter.js';
import { type CheckedTaps, checkTaps } from '../../prepare/taps.js';
import { refuse } from '../../shared/checks.js';
import { BinfoldError, type BinfoldErrorCode } from '../../shared/errors.js';

/** The impulse response of a convolver: an `AudioBuffer`, or a result of `loadImpulseResponse`. */
export type ConvolverBuffer = AudioBufferLike | { readonly channels: readonly TapRow[]; readonly sampleRate?: number };

/**
 * Constants of the normalization formula in the Web Audio specification: a gain of -58 dB at 44.1 kHz, and a lower
 * limit for the RMS level of the impulse response.
 */
const GAIN_CALIBRATION = 0.00125;
const CALIBRATION_RATE = 44100;
const MIN_POWER = 0.000125;

/** Throws a `BinfoldError` whose `cause` is the `NotSupportedError` that a native `ConvolverNode` would throw. */
export function refuseUnsupported(code: BinfoldErrorCode, message: string): never {
  throw new BinfoldError(code, message, { cause: new DOMException(message, 'NotSupportedError') });
}

/** Scales the taps in place to a standard RMS level, with the formula that Web Audio specifies for `ConvolverNode`. */
function normalize({ rows }: CheckedTaps, sampleRate: number): void {
  const power = Math.sqrt(rows.reduce((sum, row) => sum + energyOf(row), 0) / (rows.length * rows[0].length));
  const scale =
    (GAIN_CALIBRATION * CALIBRATION_RATE * (rows.length === 4 ? 0.5 : 1)) / sampleRate / Math.max(power, MIN_POWER);
  for (const row of rows) for (let index = 0; index < row.length; index++) row[index] *= scale;
}

/**
 * Validates a buffer, and returns its taps with the settings of the filter that runs them. The filter always has two
 * inputs and two outputs. A 4-channel buffer becomes a 2-by-2 matrix (true stereo). `null` becomes a single zero tap.
 */
export function checkBuffer(
  buffer: ConvolverBuffer | null,
  normalizes: boolean,
  sampleRate: number,
): { settings: FilterSettings; response: CheckedTaps; isEmpty: boolean } {
  if (buffer !== null && !isAudioBuffer(buffer) && !Array.isArray(buffer?.channels))
    refuse('buffer', buffer, 'an AudioBuffer, a result of loadImpulseResponse, or null');
  // The specification treats a buffer as empty if any of its channels was detached by a transfer, as with
  // `postMessage`.
  const isTransferred = isAudioBuffer(buffer) && channelsOf(buffer).some(({ length }) => length === 0);
  if (isTransferred) console.warn("binfold: the convolver's buffer was transferred, so it is silent. Transfer a copy.");
  const isEmpty = buffer === null || isTransferred;
  const response = checkTaps(isEmpty ? [0] : buffer);
  const { length } = response.rows;
  if (![1, 2, 4].includes(length))
    refuseUnsupported(
      'invalid-taps',
      `buffer has ${length} channels, but a convolver takes 1, 2 or 4. For other channel counts, use createFilterNode.`,
    );
  const settings = {
    inputs: 2,
    outputs: 2,
    matrix: length === 4,
    up: 1,
    down: 1,
    sampleRate,
    hasRate: true,
    normalize: false,
  };
  checkTapRouting(settings, response);
  if (normalizes) normalize(response, response.sampleRate ?? sampleRate);
  return { settings, response, isEmpty };
}

/**
 * Copies `{ channels, sampleRate }` into an `AudioBuffer`, for the convolver's `buffer` getter. The copy gets an extra
 * `channels` property with the original arrays, so that a program which set `buffer` to such an object can still read
 * `buffer.channels`. Returns the argument unchanged if the browser rejects the sample rate.
 */
export function toAudioBuffer(buffer: ConvolverBuffer, context: BaseAudioContext): ConvolverBuffer {
  if (isAudioBuffer(buffer)) return buffer;
  try {
    const { rows, sampleRate = context.sampleRate } = checkTaps(buffer);
    const copy = context.createBuffer(rows.length, rows[0].length, sampleRate);
    for (const [channel, row] of rows.entries()) copy.getChannelData(channel).set(row);
    return Object.assign(copy, { channels: buffer.channels });
  } catch {
    return buffer;
  }
}
