/** Reads interleaved samples of any stored kind. */

import { allocate } from '../allocate.js';
import { times } from '../arithmetic.js';
import { kindOf, show } from '../checks.js';
import { BinfoldError } from '../errors.js';
import { refuseDetached } from './audio.js';
import { fromAlaw, fromMulaw } from './formats.js';

interface Encoding {
  readonly bytes: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

export const ENCODINGS = {
  float32: { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) },
  float64: { bytes: 8, read: (view, at, little) => view.getFloat64(at, little) },
  uint8: { bytes: 1, read: (view, at) => (view.getUint8(at) - 128) / 128 },
  int16: { bytes: 2, read: (view, at, little) => view.getInt16(at, little) / 2 ** 15 },
  int24: {
    bytes: 3,
    read: (view, at, little) =>
      (256 * view.getInt16(little ? at + 1 : at, little) + view.getUint8(little ? at : at + 2)) / 2 ** 23,
  },
  int32: { bytes: 4, read: (view, at, little) => view.getInt32(at, little) / 2 ** 31 },
  mulaw: { bytes: 1, read: (view, at) => fromMulaw(view.getUint8(at)) },
  alaw: { bytes: 1, read: (view, at) => fromAlaw(view.getUint8(at)) },
} satisfies Record<string, Encoding>;

/** A way that samples are stored in a file. */
export type SampleEncoding = keyof typeof ENCODINGS;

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

export function readBytes(name: string, source: unknown): Uint8Array {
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
      ? 'Decode Base64 text to bytes first'
      : "For a Blob or a Response, pass its 'await arrayBuffer()'";
  throw new BinfoldError(
    'invalid-audio',
    `${name} is ${show(source)}, but it must be an ArrayBuffer or a typed array. ${cure}.`,
  );
}

/** Bytes after the last whole frame are left out. */
export function deinterleave(
  bytes: Uint8Array,
  encoding: SampleEncoding,
  channels: number,
  littleEndian = true,
): Float32Array<ArrayBuffer>[] {
  const { bytes: size, read }: Encoding = ENCODINGS[encoding];
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return times(channels, (channel) => {
    const samples = allocate(Float32Array, Math.floor(bytes.length / (size * channels)));
    for (let frame = 0; frame < samples.length; frame++)
      samples[frame] = read(view, (frame * channels + channel) * size, littleEndian);
    return samples;
  });
}
