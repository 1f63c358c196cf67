/**
 * Checks that examine incoming data, and throw if it would play as noise. The checks never change how data is decoded.
 * The option `detect: false` turns all of them off.
 */

import { show } from '../shared/checks.js';
import { BinfoldError, type BinfoldErrorDetails } from '../shared/errors.js';
import { textAt, viewOf } from './bytes.js';
import { FORMATS } from './formats.js';
import type { Frames } from './samples.js';

export const DECODING_ADVICE =
  "Ask for PCM or WAV, or decode the audio with decodeAudioData or WebCodecs' AudioDecoder";

function refuseContent(finding: string, details: BinfoldErrorDetails = { option: 'detect', choices: [false] }): never {
  throw new BinfoldError('invalid-audio', `${finding}. To turn this check off, set detect: false.`, details);
}

/** Throws if the bytes were recognized as a file that is not PCM. `kind` is that file type, such as 'MP3', if any. */
export function checkNoFile(kind: string | undefined): void {
  if (kind) refuseContent(`The bytes are ${kind}, not PCM. ${DECODING_ADVICE}`);
}

/** The number of bytes at the start of a stream that are examined for text. */
export const TEXT_BYTES = 80;

/**
 * Matches the start of JSON, server-sent events, a `data:` URL, HTML or XML, with or without a byte order mark. Each
 * form needs several exact characters, because quiet 8-bit samples are often printable too.
 */
const DOCUMENT =
  /^(\xef\xbb\xbf)?\s*([[\s]*\{\s*"[\w $@.-]+"\s*:|((id|retry)?:[ -~]*[\r\n]+)*(data|event):|<!doctype|<html|<\?xml)/i;

/** Matches UTF-8 that has no control characters other than white space. The last character may be incomplete. */
const PRINTABLE = /^([\t\n\r -~]|[\xc2-\xf4]([\x80-\xbf]{1,3}|$))+$/;

export function isPrintable(bytes: Uint8Array): boolean {
  return PRINTABLE.test(textAt(bytes, 0, TEXT_BYTES));
}

/**
 * Throws if the bytes begin like a text document such as JSON, or if the caller has found them to be text (`isText`).
 */
export function checkNoText(bytes: Uint8Array, isText: boolean): void {
  const text = textAt(bytes, 0, TEXT_BYTES);
  const isDocument = DOCUMENT.test(text);
  if (!isDocument && !isText) return;
  const advice = isDocument
    ? 'If the text contains audio, extract that and pass it'
    : /^(?!.*AAA)[\da-f\s]+$/i.test(text)
      ? "If the text is hexadecimal, pass it to a player as strings, with { encoding: 'hex' }"
      : "If the text is Base64, pass { encoding: 'base64-stream' } to play()";
  refuseContent(`The bytes are text, ${show(text)}. ${advice}`);
}

/**
 * Returns whether bytes that should be samples of 16 bits or more are ASCII text. The first 4,096 bytes must all be
 * printable. That alone is not enough, because a constant or slowly changing signal can be printable too. So there must
 * also be at least six different values among the bytes at even positions, and six among those at odd positions.
 */
export function isVariedText(bytes: Uint8Array): boolean {
  if (!isPrintable(bytes)) return false;
  const text = textAt(bytes, 0, 4096);
  const countValues = (parity: number): number => new Set([...text].filter((_, at) => at % 2 === parity)).size;
  return /^[\t\n\r -~]+$/.test(text) && countValues(0) >= 6 && countValues(1) >= 6;
}

const OPENING_BRACE = 0x7b;

/** Throws if one piece of data is a whole JSON object, such as a control message that was written among the audio. */
export function checkNoMessage(bytes: Uint8Array): void {
  if (bytes[0] === OPENING_BRACE && /}\s*$/.test(textAt(bytes.subarray(-4), 0))) checkNoText(bytes, false);
}

/** A float sample above this magnitude (180 dB above full scale) cannot be audio. */
const ABSURD_LEVEL = 1e9;
/** Several float samples above this magnitude (30 dB above full scale) suggest that the audio has the wrong scale. */
const LOUD_LEVEL = 32;

/**
 * Throws if the bytes seem to be integer samples and not floats. When integer samples are read as floats, loud audio
 * gives huge values, and quiet audio gives NaN about half of the time.
 */
export function checkAreFloats({ bytes, layout }: Frames): void {
  const [view, count] = [viewOf(bytes), bytes.length / 4];
  let [absurd, invalid] = [0, 0];
  for (let at = 0; at < bytes.length; at += 4) {
    const size = Math.abs(view.getFloat32(at, layout.littleEndian));
    if (size > ABSURD_LEVEL && size < Infinity) absurd = size;
    else if (Number.isNaN(size)) invalid++;
  }
  if (absurd === 0 && !(invalid >= 8 && invalid > count / 4 && invalid < count)) return;
  refuseContent(
    `data is not audio in the format 'float32': it holds ${absurd ? `a sample of ${absurd.toPrecision(1)}` : `NaN ${invalid} times`}. Set format to the actual format of the bytes, such as 'int16'`,
    { option: 'format', choices: FORMATS },
  );
}

/**
 * Throws if the floats seem to be on an integer scale, such as -32768 to 32767, instead of -1 to 1. Loud audio on such
 * a scale is recognized by its samples above `LOUD_LEVEL`. Quiet audio is recognized because all its samples are whole
 * numbers. Whole numbers that all have about the same magnitude are accepted, because they may be a test signal such as
 * a square wave.
 */
export function checkFullScale({ bytes, layout }: Frames): void {
  const [view, count] = [viewOf(bytes), bytes.length / 4];
  let [loud, whole, peak, sum] = [0, 0, 0, 0];
  for (let at = 0; at < bytes.length; at += 4) {
    const size = Math.abs(view.getFloat32(at, layout.littleEndian));
    if (!(size < Infinity)) continue;
    if (size > LOUD_LEVEL) loud++;
    if (size === Math.floor(size)) whole++;
    if (size > peak) peak = size;
    sum += size;
  }
  const areIntegers = count >= 64 && whole === count && peak >= 3 && sum > count / 2 && 2 * sum < peak * count;
  if (areIntegers || loud > Math.min(8, count / 4))
    refuseContent(
      `data has floats up to ${Math.round(peak)}, but full scale is 1. Divide 16-bit sample values by 32768`,
    );
}
