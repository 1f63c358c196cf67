/**
 * Decodes Base64 or hexadecimal text that arrives as a series of strings, called pieces. The functions return a new
 * `TextState` and never modify the old one, so a caller that rejects a piece can keep the old state.
 *
 * Base64 without padding is ambiguous, because a series of pieces can be decoded in two ways, called readings:
 *
 * - The `joined` reading treats the pieces as parts of one long text.
 * - The `separate` reading treats each piece as a complete text.
 *
 * With the encoding `'base64'`, both readings are computed. Bytes on which they agree are returned at once, and the
 * other bytes are held back until one reading is chosen:
 *
 * - `joined` is chosen as soon as a piece is not a complete Base64 text.
 * - `separate` is chosen when so many pieces in a row are complete Base64 texts that it cannot be a coincidence.
 * - `separate` is also chosen when its bytes have clearly less entropy than those of `joined`.
 */

import { show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { decodeBase64 } from './base64.js';
import { NO_BYTES } from './bytes.js';

export const TEXT_ENCODINGS = ['base64', 'base64-stream', 'hex'] as const;

/**
 * How bytes are encoded in strings. With `'base64-stream'` and `'hex'`, the strings are parts of one text, which may be
 * split anywhere. With `'base64'`, they may also be separate Base64 texts.
 */
export type TextEncoding = (typeof TEXT_ENCODINGS)[number];

/** The decoder's state between two pieces. */
export interface TextState {
  /** The characters after the last whole group. A group is four characters in Base64, and two in hexadecimal. */
  readonly rest: string;
  /** The bytes of each reading that have not been returned yet. A reading that has been ruled out is `undefined`. */
  readonly joined?: Uint8Array;
  readonly separate?: Uint8Array;
  /**
   * The probability of a coincidence: that the pieces so far were cut from one long text at arbitrary points, and yet
   * each of them looks like a complete Base64 text.
   */
  readonly chance: number;
  /** How often each byte value has occurred in the bytes on which the readings agreed. */
  readonly counts?: Float64Array;
}

export const NO_TEXT: TextState = { rest: '', joined: NO_BYTES, separate: NO_BYTES, chance: 1 };

/**
 * The `separate` reading is chosen when `chance` falls below this value. Each piece of loud audio that is a complete
 * Base64 text divides `chance` by about 4 or 16, so that takes 4 to 8 such pieces. Quiet audio takes more.
 */
const NEGLIGIBLE_CHANCE = 2 ** -16;

/** One way of decoding the Base64 is preferred if its bytes have less than this fraction of the other's entropy. */
const CLEARLY_LESS = 0.98;

/**
 * A safety margin, in bits. While more pieces may follow, entropy selects the `separate` reading only if its total
 * entropy plus this margin is less than `CLEARLY_LESS` times that of the `joined` reading.
 */
const DECISIVE_BITS = 256;

/**
 * Matches the characters that can end a complete Base64 text without padding. The index is the text's length modulo 4.
 * An encoder sets the unused low bits of the last character to zero, so only some characters are possible.
 */
const LAST_CHARACTERS = [/$/, /^$/, /[AQgw]/, /[AEIMQUYcgkosw048]/];

function refuseText(problem: string): never {
  throw new BinfoldError('invalid-audio', `The text ${problem}.`, { option: 'encoding', choices: TEXT_ENCODINGS });
}

/** Returns whether `text` is a complete Base64 text, with or without padding. */
function standsAlone(text: string): boolean {
  const body = text.replace(/==?$/, '');
  const spare = body.length % 4;
  if (body.includes('=')) return false;
  return body === text ? LAST_CHARACTERS[spare].test(body.slice(-1)) : spare > 1 && text.length % 4 === 0;
}

/**
 * Estimates the probability that `text` would look like a complete Base64 text if it had been cut from a longer one.
 * The estimate is the fraction of nearby characters that could also end a complete text. For loud audio it is about 1/4
 * or 1/16. For quiet audio, whose bits are mostly zero, it is much higher.
 */
function chanceOfStandingAlone(text: string): number {
  let [valid, count] = [0, 0];
  // Test every eighth character. Eight characters hold exactly three 16-bit samples, so the tested characters all come
  // from the same bit positions of a sample as the last character does.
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
 * Returns whether the bytes `first` have clearly less entropy than the bytes `second`. Decoding with the wrong reading
 * shifts the bits of some pieces, which raises the entropy of quiet or periodic audio.
 *
 * @param agreed A histogram of the earlier bytes, which both readings share.
 * @param margin Bits that are added to the total entropy of `first` before the comparison.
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
 * Concatenates `held` and `bytes`, without changing the contents of `held`. A new buffer is allocated at twice the
 * needed size, and later calls fill its unused part. A long series of calls therefore takes linear time.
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
 * Decodes `rest + text`, where `rest` is the incomplete group from the previous piece. Returns the new bytes and the
 * new incomplete group. The previous call already returned the whole bytes in `rest`, so they are left out. Padding may
 * occur in the middle, where it ends one Base64 text and starts the next.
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
  // Comparing entropies reads all the held bytes. To keep the total time linear, compare only when their number passes
  // a power of two.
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
 * Returns whether the text is certainly hexadecimal. Base64 of nearly silent audio can also consist only of digits and
 * the capitals A to F, but it has many A's. Upper-case text is therefore taken as hexadecimal only if less than about a
 * quarter of its characters are A.
 */
function isSurelyHex(text: string): boolean {
  return /^[\da-f]{32,}$/.test(text) || (/^[\dA-F]{32,}$/.test(text) && text.split('A').length < text.length / 4);
}

/**
 * Decodes the next piece, and returns its bytes and the new state. If `encoding` is undefined, the piece is decoded as
 * `'base64'`, and a piece that is certainly hexadecimal causes an error.
 */
export function decodeTextPiece(state: TextState, given: string, encoding?: TextEncoding): [Uint8Array, TextState] {
  const text = given.replace(/^data:[^,]*;base64,|\s/g, '');
  if (encoding === 'hex') return decodeHexPiece(state, text);
  if (encoding === 'base64-stream') return decodeStreamPiece(state, text);
  if (!encoding && isSurelyHex(text)) refuseText("is hexadecimal, not Base64. Pass { encoding: 'hex' }");
  return decodeBase64Piece(state, text);
}

/**
 * Returns the bytes that are still held back. Call this after the last piece. If both readings are still possible, the
 * first of these rules that applies chooses one:
 *
 * 1. The reading with clearly less entropy wins.
 * 2. `separate` wins if the joined text ends in an incomplete group.
 * 3. The more probable reading wins. If `joined` is right, every piece looked complete by accident, which has the
 *    probability `chance`. If `separate` is right, the total length is a multiple of four by accident, which has a
 *    probability of about 1/4.
 */
export function endText({ rest, joined, separate, chance, counts }: TextState): Uint8Array {
  if (!joined || !separate) return joined ?? separate ?? NO_BYTES;
  if (hasLessEntropy(joined, separate, counts)) return joined;
  return hasLessEntropy(separate, joined, counts) || rest || chance < 1 / 4 ? separate : joined;
}
