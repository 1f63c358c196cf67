/**
 * Decodes Base64 or hexadecimal text that arrives in pieces. The functions return a new state and do not modify the old
 * one, so the caller can keep the old state if it rejects a piece.
 */

import { show } from '../shared/checks.js';
import { refuseAudio } from './audio.js';
import { decodeBase64 } from './base64.js';
import { joinBytes, NO_BYTES } from './bytes.js';

/** How bytes are encoded in a string. */
export type TextEncoding = 'base64' | 'hex';

/**
 * Pieces of Base64 without padding are ambiguous. They may be parts of one long text (the `joined` reading), or each
 * may have been encoded separately (the `separate` reading). Both readings are decoded, and only the bytes on which
 * they agree are returned. The ambiguity ends when a piece is not valid by itself, or when several pieces in a row are.
 */
export interface TextState {
  /** The characters of an incomplete group: fewer than four for Base64, or one for hexadecimal. */
  readonly rest: string;
  /** The bytes of each reading that have not been returned yet. A reading that has been ruled out is `undefined`. */
  readonly joined?: Uint8Array;
  readonly separate?: Uint8Array;
  /** The number of pieces after which the two readings disagreed. */
  readonly doubts: number;
}

export const NO_TEXT: TextState = { rest: '', joined: NO_BYTES, separate: NO_BYTES, doubts: 0 };

/**
 * After this many ambiguous pieces, the `separate` reading is chosen. A separately encoded piece has zeros in the
 * unused bits of its last character. For a piece cut from random data, the chance of that is at most one in four.
 */
const MAX_DOUBTS = 6;

function standsAlone(text: string): boolean {
  const body = text.replace(/=+$/, '');
  const spare = body.length % 4;
  if (body !== text) return spare > 1 && text.length % 4 === 0 && !body.includes('=');
  return !body.includes('=') && [/$/, /^$/, /[AQgw]$/, /[AEIMQUYcgkosw048]$/][spare].test(body.slice(-1));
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
  return [bytes.reduce<Uint8Array>(joinBytes, NO_BYTES).subarray((3 * rest.length) >> 2), left];
}

function decodeBase64Piece(state: TextState, text: string): [Uint8Array, TextState] {
  const separate = state.separate && standsAlone(text) ? joinBytes(state.separate, decodeBase64(text)) : undefined;
  const isPadded = text.endsWith('=');
  const endsBadly = isPadded && (state.rest + text).length % 4 !== 0;
  if (separate && (!state.joined || endsBadly || state.doubts >= MAX_DOUBTS))
    return [separate, { rest: '', separate: NO_BYTES, doubts: 0 }];
  const [bytes, rest] = continueText(state.rest, text);
  const joined = joinBytes(state.joined ?? NO_BYTES, bytes);
  if (isPadded && !rest) return [joined, NO_TEXT];
  if (!separate) return [joined, { rest, joined: NO_BYTES, doubts: 0 }];
  let agreed = 0;
  while (agreed < separate.length && separate[agreed] === joined[agreed]) agreed++;
  const doubts = state.doubts + Number(agreed < separate.length);
  return [
    joined.subarray(0, agreed),
    { rest, joined: joined.subarray(agreed), separate: separate.subarray(agreed), doubts },
  ];
}

function decodeHexPiece({ rest }: TextState, piece: string): [Uint8Array, TextState] {
  if (/[^\da-f]/i.test(piece)) refuseAudio('The text', `${show(piece)} is not hexadecimal. Check the encoding option`);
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

export function decodeTextPiece(state: TextState, given: string, encoding?: TextEncoding): [Uint8Array, TextState] {
  const text = given.replace(/^data:[^,]*;base64,|\s/g, '');
  if (encoding === 'hex') return decodeHexPiece(state, text);
  if (!encoding && isSurelyHex(text)) refuseAudio('The text', "is hexadecimal, not Base64. Pass { encoding: 'hex' }");
  return decodeBase64Piece(state, text);
}

/** Returns the bytes that were held back because the text was ambiguous. Call this when the text has ended. */
export function endText({ rest, joined, separate, doubts }: TextState): Uint8Array {
  return (rest || doubts > 0 ? (separate ?? joined) : joined) ?? NO_BYTES;
}
