/**
 * Decodes Base64 or hexadecimal text that arrives in pieces. The functions return a new state and do not modify the old
 * one, so the caller can keep the old state if it rejects a piece.
 */

import { show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { decodeBase64 } from './base64.js';
import { NO_BYTES } from './bytes.js';

export const TEXT_ENCODINGS = ['base64', 'base64-stream', 'hex'] as const;

/**
 * How bytes are encoded in strings. `'base64-stream'` and `'hex'` are one text that may be cut anywhere. `'base64'` also
 * accepts pieces that were each encoded separately.
 */
export type TextEncoding = (typeof TEXT_ENCODINGS)[number];

/**
 * Pieces of `'base64'` without padding are ambiguous. They may be parts of one long text (the `joined` reading), or each
 * may have been encoded separately (the `separate` reading). Both readings are decoded, and only the bytes on which
 * they agree are returned. The ambiguity ends when a piece is not valid by itself, when too many pieces are valid by
 * themselves for that to be a coincidence, or when the `joined` reading has clearly more entropy.
 */
export interface TextState {
  /** The characters of an incomplete group: fewer than four for Base64, or one for hexadecimal. */
  readonly rest: string;
  /** The bytes of each reading that have not been returned yet. A reading that has been ruled out is `undefined`. */
  readonly joined?: Uint8Array;
  readonly separate?: Uint8Array;
  /** The probability that cutting one long text would have given pieces that are all valid by themselves. */
  readonly chance: number;
  /** How often each byte value has occurred in the bytes on which the readings agreed. */
  readonly counts?: Float64Array;
}

export const NO_TEXT: TextState = { rest: '', joined: NO_BYTES, separate: NO_BYTES, chance: 1 };

/** The `separate` reading is chosen when `chance` falls below this. Loud audio takes four to eight pieces to get there. */
const NEGLIGIBLE_CHANCE = 2 ** -16;

/** One reading has clearly less entropy than the other if it has less than this fraction of the other's. */
const CLEARLY_LESS = 0.98;

/** Before the text has ended, the `separate` reading must also have this many bits less entropy to be chosen. */
const DECISIVE_BITS = 256;

/**
 * The characters that can end a complete text, by the text's length modulo 4. They are the characters whose unused bits
 * are zero.
 */
const LAST_CHARACTERS = [/$/, /^$/, /[AQgw]/, /[AEIMQUYcgkosw048]/];

function refuseText(problem: string): never {
  throw new BinfoldError('invalid-audio', `The text ${problem}.`, { option: 'encoding', choices: TEXT_ENCODINGS });
}

function standsAlone(text: string): boolean {
  const body = text.replace(/==?$/, '');
  const spare = body.length % 4;
  if (body.includes('=')) return false;
  return body === text ? LAST_CHARACTERS[spare].test(body.slice(-1)) : spare > 1 && text.length % 4 === 0;
}

/**
 * Estimates the probability that a cut near the end of `text` leaves a piece that is valid by itself. For loud audio
 * that is 1/4 or 1/16. Quiet audio is mostly zero bits, so a valid piece of it proves little.
 */
function chanceOfStandingAlone(text: string): number {
  let [valid, count] = [0, 0];
  // Eight characters hold three 16-bit samples, so each of these characters holds the same bits of a sample.
  for (let at = text.length - 1; at >= 0 && count < 128; at -= 8, count++)
    if (LAST_CHARACTERS[text.length % 4].test(text[at])) valid++;
  return count > 0 ? valid / count : 1;
}

/** Returns a copy of the histogram `counts`, with the values of the bytes added. */
function countValues(counts: Float64Array | undefined, bytes: Uint8Array): Float64Array {
  const sums = counts?.slice() ?? new Float64Array(256);
  for (let at = 0; at < bytes.length; at++) sums[bytes[at]]++;
  return sums;
}

/**
 * Whether the reading `first` has clearly less entropy than the reading `second`, by at least `margin` bits in all. The
 * wrong reading shifts the bits of some pieces, which adds entropy to quiet or periodic audio.
 */
function hasLessEntropy(first: Uint8Array, second: Uint8Array, agreed: Float64Array | undefined, margin = 0): boolean {
  const [firstBits, secondBits] = [first, second].map((bytes) => {
    const counts = countValues(agreed, bytes);
    const total = counts.reduce((sum, count) => sum + count);
    return counts.reduce((sum, count) => sum + (count && count * Math.log2(total / count)), 0);
  });
  return firstBits + margin < CLEARLY_LESS * secondBits;
}

/**
 * Returns `held` followed by `bytes`. The result has spare room behind it, which the next call uses, so that many calls
 * take linear time. The bytes of `held` are not changed.
 */
function append(held: Uint8Array, bytes: Uint8Array): Uint8Array {
  if (held.length === 0) return bytes;
  const length = held.length + bytes.length;
  const hasRoom = held.byteOffset + length <= held.buffer.byteLength;
  const whole = hasRoom ? new Uint8Array(held.buffer, held.byteOffset, length) : new Uint8Array(2 * length);
  if (!hasRoom) whole.set(held);
  whole.set(bytes, held.length);
  return whole.subarray(0, length);
}

/**
 * Decodes `text` as the continuation of `rest`, and returns the new bytes and the new incomplete group. Padding ends
 * one Base64 text, and another may follow it. The complete bytes in `rest` were returned by the previous call.
 */
function continueText(rest: string, text: string): [Uint8Array, string] {
  const parts = (rest + text).split(/=+/);
  const left = parts[parts.length - 1].slice(parts[parts.length - 1].length & ~3);
  const bytes = parts.map((part) =>
    decodeBase64(part.length % 4 === 1 ? `${part}A` : part).subarray(0, (3 * part.length) >> 2),
  );
  return [bytes.reduce<Uint8Array>(append, NO_BYTES).subarray((3 * rest.length) >> 2), left];
}

function decodeStreamPiece(state: TextState, text: string): [Uint8Array, TextState] {
  const [bytes, rest] = continueText(state.rest, text);
  const next = text.endsWith('=') ? NO_TEXT : { rest, joined: NO_BYTES, chance: 1 };
  return [append(state.joined ?? NO_BYTES, bytes), next];
}

function decodeBase64Piece(state: TextState, text: string): [Uint8Array, TextState] {
  if (!state.separate || !standsAlone(text)) {
    if (state.joined) return decodeStreamPiece(state, text);
    refuseText(
      `${show(text)} is incomplete, but the pieces before it were complete. If they are all parts of one text, pass { encoding: 'base64-stream' }`,
    );
  }
  const separate = append(state.separate, decodeBase64(text));
  if (text.endsWith('=')) return state.joined && !state.rest ? decodeStreamPiece(state, text) : [separate, NO_TEXT];
  const chance = state.chance * chanceOfStandingAlone(text);
  const asSeparate: [Uint8Array, TextState] = [separate, { rest: '', separate: NO_BYTES, chance }];
  if (!state.joined || chance < NEGLIGIBLE_CHANCE) return asSeparate;
  const [joined, { rest }] = decodeStreamPiece(state, text);
  // The entropies are compared each time that the held bytes have doubled, so that the work stays linear.
  const hasDoubled = state.separate.length > 0 && Math.clz32(separate.length) < Math.clz32(state.separate.length);
  if (hasDoubled && hasLessEntropy(separate, joined, state.counts, DECISIVE_BITS)) return asSeparate;
  let agreed = 0;
  while (agreed < separate.length && separate[agreed] === joined[agreed]) agreed++;
  const bytes = joined.subarray(0, agreed);
  const counts = countValues(state.counts, bytes);
  return [bytes, { rest, joined: joined.subarray(agreed), separate: separate.subarray(agreed), chance, counts }];
}

function decodeHexPiece({ rest }: TextState, piece: string): [Uint8Array, TextState] {
  if (/[^\da-f]/i.test(piece)) refuseText(`${show(piece)} is not hexadecimal. Check the encoding option`);
  const text = rest + piece;
  const bytes = new Uint8Array(text.length >> 1).map((_, at) => Number.parseInt(text.slice(2 * at, 2 * at + 2), 16));
  return [bytes, { ...NO_TEXT, rest: text.slice(2 * bytes.length) }];
}

/**
 * Whether the text is hexadecimal and not Base64. Base64 of near-silence can also consist only of digits and the
 * letters A to F, but then it is mostly the letter A.
 */
function isSurelyHex(text: string): boolean {
  return /^[\da-f]{32,}$/.test(text) || (/^[\dA-F]{32,}$/.test(text) && text.split('A').length < text.length / 4);
}

/** Decodes the next piece. Without an `encoding`, the text is taken as `'base64'`, but hexadecimal text is refused. */
export function decodeTextPiece(state: TextState, given: string, encoding?: TextEncoding): [Uint8Array, TextState] {
  const text = given.replace(/^data:[^,]*;base64,|\s/g, '');
  if (encoding === 'hex') return decodeHexPiece(state, text);
  if (encoding === 'base64-stream') return decodeStreamPiece(state, text);
  if (!encoding && isSurelyHex(text)) refuseText("is hexadecimal, not Base64. Pass { encoding: 'hex' }");
  return decodeBase64Piece(state, text);
}

/**
 * Returns the bytes that were held back because the text was ambiguous. Call this when the text has ended.
 *
 * If the entropies of the readings do not clearly differ, `chance` decides. Separate pieces add up to whole groups of
 * four characters at least one time in four, so that is what `chance` is compared with.
 */
export function endText({ rest, joined, separate, chance, counts }: TextState): Uint8Array {
  if (!joined || !separate) return joined ?? separate ?? NO_BYTES;
  if (hasLessEntropy(joined, separate, counts)) return joined;
  return hasLessEntropy(separate, joined, counts) || rest || chance < 1 / 4 ? separate : joined;
}
