import { kindOf, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { refuseDetached } from './audio.js';

/** Binary data: an `ArrayBuffer`, a `SharedArrayBuffer`, a `DataView` or any typed array. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

/** Returns a view of the bytes without copying them, or `undefined` if `source` is not a buffer or a view. */
function viewBytes(source: unknown): Uint8Array | undefined {
  if (!ArrayBuffer.isView(source))
    return kindOf(source).endsWith('ArrayBuffer') ? new Uint8Array(source as ArrayBuffer) : undefined;
  // A view whose resizable buffer has shrunk below it reports a length of 0. Calling `at` throws for such a view, which
  // distinguishes it from a view that is really empty.
  if (source.byteLength === 0) (source as Partial<Uint8Array>).at?.(0);
  return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
}

/** Validates the argument called `name`, and returns its bytes as a plain `Uint8Array` without copying them. */
export function checkBytes(name: string, source: unknown): Uint8Array {
  // Only a plain `Uint8Array` is returned unchanged. A subclass gets a new view, because callers rely on `slice` to
  // copy, and the `slice` of Node's `Buffer` does not.
  if ((source as Uint8Array)?.constructor === Uint8Array && (source as Uint8Array).length > 0)
    return source as Uint8Array;
  let bytes: Uint8Array | undefined;
  try {
    bytes = viewBytes(source);
  } catch {
    refuseDetached(name);
  }
  return bytes ?? refuseBytes(name, source);
}

function refuseBytes(name: string, source: unknown): never {
  const advice =
    typeof source === 'string'
      ? "For Base64, use decodeBase64 from 'binfold/io'"
      : 'For a Blob or a Response, pass the result of its arrayBuffer() method';
  throw new BinfoldError(
    'invalid-audio',
    `${name} is ${show(source)}, but it must be an ArrayBuffer or a typed array. ${advice}.`,
  );
}

export const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Returns up to `length` bytes from index `at` as a string, with one character for each byte. */
export function textAt(bytes: Uint8Array, at: number, length = 4): string {
  return String.fromCharCode(...bytes.subarray(at, at + length));
}

/** Concatenates two arrays. If `first` is empty, the result is `second` itself and not a copy. */
export function joinBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/**
 * Tests whether the bytes from index `at` match `pattern`, in which `?` matches any byte. If the bytes end before the
 * pattern does, only the available bytes are compared.
 */
export function beginsWith(bytes: Uint8Array, at: number, pattern: string): boolean {
  const length = Math.min(pattern.length, bytes.length - at);
  let index = 0;
  while (index < length && (pattern.charCodeAt(index) === bytes[at + index] || pattern[index] === '?')) index++;
  return index === length;
}
