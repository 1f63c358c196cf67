/** Bytes as text that comes in pieces. Each function returns a new state, so that a refused write leaves the old one. */
import { show } from '../shared/checks.js';
import { refuseAudio } from './audio.js';
import { decodeBase64 } from './base64.js';
import { joinBytes, NO_BYTES } from './bytes.js';

/** How a text holds its bytes. */
export type TextEncoding = 'base64' | 'hex';

/**
 * Base64 without padding may be one text that was cut, or pieces that each stand alone. It is read both ways, and the
 * bytes that they agree on go out, until a piece cannot stand alone or several in a row have.
 */
export interface TextState {
  /** Characters that wait for the rest of their group. */
  readonly rest: string;
  /** What each reading has given beyond the bytes that went out. A reading that has failed is left out. */
  readonly joined?: Uint8Array;
  readonly separate?: Uint8Array;
  /** Pieces on which the readings have differed. */
  readonly doubts: number;
}

export const NO_TEXT: TextState = { rest: '', joined: NO_BYTES, separate: NO_BYTES, doubts: 0 };

/** A piece that was cut has its spare bits at zero in one case of four at most. */
const MAX_DOUBTS = 6;

function standsAlone(text: string): boolean {
  const body = text.replace(/=+$/, '');
  const spare = body.length % 4;
  if (body !== text) return spare > 1 && text.length % 4 === 0 && !body.includes('=');
  return !body.includes('=') && [/$/, /^$/, /[AQgw]$/, /[AEIMQUYcgkosw048]$/][spare].test(body.slice(-1));
}

/** Padding ends a text, and another may follow. What is left of a group has given its whole bytes already. */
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
  if (/[^\da-f]/i.test(piece)) refuseAudio('The text', `${show(piece)} is not hexadecimal. Check the option encoding`);
  const text = rest + piece;
  const bytes = new Uint8Array(text.length >> 1).map((_, at) => Number.parseInt(text.slice(2 * at, 2 * at + 2), 16));
  return [bytes, { ...NO_TEXT, rest: text.slice(2 * bytes.length) }];
}

/** Base64 of near-silence has few other characters than A to F either, but most of those are A. */
function isSurelyHex(text: string): boolean {
  return /^[\da-f]{32,}$/.test(text) || (/^[\dA-F]{32,}$/.test(text) && text.split('A').length < text.length / 4);
}

export function decodeTextPiece(state: TextState, given: string, encoding?: TextEncoding): [Uint8Array, TextState] {
  const text = given.replace(/^data:[^,]*;base64,|\s/g, '');
  if (encoding === 'hex') return decodeHexPiece(state, text);
  if (!encoding && isSurelyHex(text)) refuseAudio('The text', "is hexadecimal, not Base64. Pass { encoding: 'hex' }");
  return decodeBase64Piece(state, text);
}

/** The bytes that were still in doubt. */
export function endText({ rest, joined, separate, doubts }: TextState): Uint8Array {
  return (rest || doubts > 0 ? (separate ?? joined) : joined) ?? NO_BYTES;
}
