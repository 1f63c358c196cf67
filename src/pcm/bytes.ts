import { kindOf, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { refuseDetached } from './audio.js';

/** A buffer, or any view of one. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

/** Views the bytes without copying them, or returns nothing if `source` holds none. */
function viewBytes(source: unknown): Uint8Array | undefined {
  if (!ArrayBuffer.isView(source))
    return kindOf(source).endsWith('ArrayBuffer') ? new Uint8Array(source as ArrayBuffer) : undefined;
  // This throws for a view that a resizable buffer has shrunk away from.
  if (source.byteLength === 0) (source as Partial<Uint8Array>).at?.(0);
  return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
}

export function checkBytes(name: string, source: unknown): Uint8Array {
  // A Node Buffer's `slice` is no copy, so that gets a plain view too.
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
  const cure =
    typeof source === 'string'
      ? "For Base64, use decodeBase64 from 'binfold/io'"
      : "For a Blob or a Response, pass its 'await arrayBuffer()'";
  throw new BinfoldError(
    'invalid-audio',
    `${name} is ${show(source)}, but it must be an ArrayBuffer or a typed array. ${cure}.`,
  );
}

export const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Bytes as letters, as far as there are any. */
export function textAt(bytes: Uint8Array, at: number, length = 4): string {
  return String.fromCharCode(...bytes.subarray(at, at + length));
}

export function joinBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** Whether the bytes from `at` on agree with `pattern`, as far as there are any. A question mark is any byte. */
export function beginsWith(bytes: Uint8Array, at: number, pattern: string): boolean {
  const length = Math.min(pattern.length, bytes.length - at);
  let index = 0;
  while (index < length && (pattern.charCodeAt(index) === bytes[at + index] || pattern[index] === '?')) index++;
  return index === length;
}
