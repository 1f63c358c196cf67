/** What can be told for certain among samples, where a header does not say how many there are. */
import { beginsWith } from '../bytes.js';

/** A question mark is any byte. */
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

/** Whether the bytes begin as a WAV does, as far as they go. */
export function mayBeHeader(bytes: Uint8Array): boolean {
  return FIRST_LETTERS[bytes[0]] !== 0 && matches(bytes, 0, HEADERS);
}

export function isWav(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && mayBeHeader(bytes.subarray(0, 4));
}

/** Where the first header or chunk of tags begins, or may begin once more bytes have come. Without one, the length. */
export function findMarker(bytes: Uint8Array): number {
  let at = 0;
  while (at < bytes.length && !(FIRST_LETTERS[bytes[at]] && matches(bytes, at, MARKERS))) at++;
  return at;
}

/** What writers put for a size that they do not know yet: nearly 2^31 or 2^32, or a round number of billions. */
export function isPlaceholderSize(size: number): boolean {
  return [2 ** 31, 2 ** 32, 1e9, 2e9, 4e9].some((mark) => Math.abs(size - mark) <= 2 ** 16);
}
