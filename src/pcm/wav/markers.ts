/**
 * Finds markers: byte patterns that show where the samples of a WAV file end when its header does not state their size.
 * A marker is the start of another WAV header, or of a metadata chunk.
 */

import { beginsWith } from '../bytes.js';

/** In these patterns, `?` matches any byte. */
const HEADERS = ['RIFF????WAVE', 'RIFX????WAVE', 'RF64????WAVE', 'BW64????WAVE'];
const MARKERS = [...HEADERS, 'LIST????INFO', 'LIST????adtl', 'id3 ????ID3?', 'ID3 ????ID3?'];

export const MARKER_BYTES = 12;

const FIRST_LETTERS = /* @__PURE__ */ Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(MARKERS.some((marker) => marker.charCodeAt(0) === byte)),
);

function matches(bytes: Uint8Array, at: number, patterns: readonly string[]): boolean {
  for (const pattern of patterns) if (beginsWith(bytes, at, pattern)) return true;
  return false;
}

/** Returns whether the bytes begin with a 12-byte WAV header. Fewer bytes count if they match the start of one. */
export function mayBeHeader(bytes: Uint8Array): boolean {
  return FIRST_LETTERS[bytes[0]] !== 0 && matches(bytes, 0, HEADERS);
}

export function isWav(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && mayBeHeader(bytes.subarray(0, 4));
}

/**
 * Returns the index of the first marker, or `bytes.length` if there is none. An incomplete match at the end of the
 * bytes also counts, because the next bytes may complete it.
 */
export function findMarker(bytes: Uint8Array): number {
  let at = 0;
  while (at < bytes.length && !(FIRST_LETTERS[bytes[at]] && matches(bytes, at, MARKERS))) at++;
  return at;
}

/**
 * Whether `size` is a value that streaming encoders write when they do not know the real size yet. Such values are
 * close to 2^31, 2^32, or 1, 2 or 4 billion.
 */
export function isPlaceholderSize(size: number): boolean {
  return [2 ** 31, 2 ** 32, 1e9, 2e9, 4e9].some((mark) => Math.abs(size - mark) <= 2 ** 16);
}
