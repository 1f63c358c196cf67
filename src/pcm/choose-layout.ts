/** The rule that decides how bytes are played. `docs/audio-data.md` states the same rule for users. */

import { LIMITS, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { DECODING_ADVICE } from './detection.js';
import { FORMATS, type Format } from './formats.js';
import { type MediaType, parseMediaType } from './media-type.js';
import { isG711, type Layout, rawLayout, SAMPLE_BYTES, type SampleEncoding } from './samples.js';

/** What the options of one call state about its data. */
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
  /** The error to throw if the data turns out to have no WAV header. If it is set, `raw` is `undefined`. */
  readonly refusal?: BinfoldError;
}

/** Returns the encoding that a media type names. Services put `audio/basic` on any audio, so it needs confirmation. */
function encodingOf(type: MediaType, call: CallOptions, player: RawInput): SampleEncoding | undefined {
  if (type.encoding || type.content !== 'basic') return type.encoding;
  const takesLinearAt8kHz = !isG711(player.raw?.encoding) && (call.sampleRate ?? player.rate) === 8000;
  return !player.raw || takesLinearAt8kHz || call.format === 'mulaw' ? 'mulaw' : undefined;
}

/**
 * Decides how a source's bytes are decoded. For each of the encoding, the byte order, the sample rate and the channel
 * count, the first of these that gives an answer wins:
 *
 * 1. A WAV header in the data. `WavParser` applies it, and uses this function's result only where there is none.
 * 2. The options of the call.
 * 3. The media type.
 * 4. The options of the player.
 *
 * The samples themselves have no say. If nothing gives an answer, the result is a refusal that names the option to pass.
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
  // If the type names another encoding than the player's, the player's options describe other data.
  const isOtherData = named !== undefined && named === encoding && named !== player.raw?.encoding;
  const defaults: { littleEndian?: boolean; channels?: number; sampleRate: number } = isOtherData
    ? { sampleRate: isG711(named) ? 8000 : 0 }
    : { ...player.raw, sampleRate: player.rate };
  const littleEndian = stated?.littleEndian ?? type.littleEndian ?? defaults.littleEndian;
  const channels = call.channels ?? type.channels ?? defaults.channels ?? 1;
  const rate = call.sampleRate ?? type.sampleRate ?? defaults.sampleRate;

  if (!encoding) return { raw: undefined, rate };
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
