/**
 * Decides the sample format, byte order, sample rate and channel count of a source that is passed to a player's `play`
 * method. `docs/audio-data.md` states the same rule for users. In this file, `encoding` is the sample format without
 * its byte order, such as `'int16'` or `'mulaw'`.
 */

import { LIMITS, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { DECODING_ADVICE } from './detection.js';
import { FORMATS, type Format } from './formats.js';
import { type MediaType, parseMediaType } from './media-type.js';
import { isG711, type Layout, rawLayout, SAMPLE_BYTES, type SampleEncoding } from './samples.js';

/** The options of one call of `play` that describe the source's samples. */
export interface CallOptions {
  readonly format?: Format | 'wav';
  readonly sampleRate?: number;
  readonly channels?: number;
}

/** How to decode samples that have no WAV header. */
export interface RawInput {
  /** The layout of the samples, or `undefined` if the bytes must be WAV. */
  readonly raw: Layout | undefined;
  /** The sample rate in Hz, or 0 if it is not known. */
  readonly rate: number;
}

export interface LayoutChoice extends RawInput {
  /**
   * Set if the source cannot be played as raw samples. The caller throws this error unless the data has a WAV header.
   */
  readonly refusal?: BinfoldError;
}

/**
 * Returns the sample format that a media type names, or `undefined` if it names none.
 *
 * By the standard, `audio/basic` means mu-law at 8 kHz, but services also use it as a label for other audio. It is
 * therefore taken as mu-law in only three cases:
 *
 * - The player's format is `'wav'`.
 * - The player's format is linear PCM, and the stated sample rate is 8 kHz.
 * - The call has `format: 'mulaw'`.
 */
function encodingOf(type: MediaType, call: CallOptions, player: RawInput): SampleEncoding | undefined {
  if (type.encoding || type.content !== 'basic') return type.encoding;
  const takesLinearAt8kHz = !isG711(player.raw?.encoding) && (call.sampleRate ?? player.rate) === 8000;
  return !player.raw || takesLinearAt8kHz || call.format === 'mulaw' ? 'mulaw' : undefined;
}

/**
 * Decides how a source's bytes are decoded. The sample format, the byte order, the sample rate and the channel count
 * are each taken from the first item in this list that states them:
 *
 * 1. A WAV header in the data. `WavParser` handles that later, so the result here applies only to data without one.
 * 2. The options of the call.
 * 3. The media type.
 * 4. The options of the player.
 *
 * The values of the samples are never examined. If a needed value is missing, the result has a `refusal`: an error that
 * names the option to pass.
 */
export function chooseLayout(call: CallOptions, mediaType: string, player: RawInput): LayoutChoice {
  const refuse = (problem: string, option: string, choices?: readonly Format[]): LayoutChoice => {
    const message = `The source is ${show(mediaType)}, which ${problem}, pass { ${option} } to play().`;
    return { raw: undefined, rate: 0, refusal: new BinfoldError('invalid-audio', message, { option, choices }) };
  };
  if (call.format === 'wav') return { raw: undefined, rate: call.sampleRate ?? player.rate };
  const stated = call.format && rawLayout(call.format, 1);
  const type = parseMediaType(mediaType);
  if (!stated && (type.content === 'compressed' || type.content === 'document')) {
    const advice = type.content === 'compressed' ? DECODING_ADVICE : 'Pass the audio in it as an async iterable';
    return refuse(`is not PCM. ${advice}. If the type is wrong`, 'format', FORMATS);
  }

  const named = encodingOf(type, call, player);
  const encoding = stated?.encoding ?? named ?? player.raw?.encoding;
  // If the media type names a different sample format from the player's, the player's options were evidently meant for
  // other data. The player's byte order, sample rate and channel count are then not used as defaults.
  const isOtherData = named !== undefined && named === encoding && named !== player.raw?.encoding;
  const defaults: { littleEndian?: boolean; channels?: number; sampleRate: number } = isOtherData
    ? { sampleRate: isG711(named) ? 8000 : 0 }
    : { ...player.raw, sampleRate: player.rate };
  const littleEndian = stated?.littleEndian ?? type.littleEndian ?? defaults.littleEndian;
  const channels = call.channels ?? type.channels ?? defaults.channels ?? 1;
  const rate = call.sampleRate ?? type.sampleRate ?? defaults.sampleRate;

  if (!encoding) return { raw: undefined, rate };
  if (!stated && !type.allows(encoding))
    return refuse("describes samples that are not in the player's format. To play them", 'format', FORMATS);
  if (littleEndian === undefined && SAMPLE_BYTES[encoding] > 1) {
    const choices = FORMATS.filter((format) => format.startsWith(encoding));
    return refuse(
      `does not state its byte order. If the samples are ${choices.map(show).join(' or ')}`,
      'format',
      choices,
    );
  }
  if (!(rate >= 1 && rate <= 100e6)) return refuse('states no usable sample rate. To play it', 'sampleRate');
  if (!(Number.isInteger(channels) && channels >= 1 && channels <= LIMITS.channels))
    return refuse('states no usable channel count. To play it', 'channels');
  return { raw: { encoding, channels, littleEndian: littleEndian ?? true, sampleRate: 0 }, rate };
}
