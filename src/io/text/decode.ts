/** Decodes the bytes of a text file, and detects its character encoding. */

import { textAt } from '../../pcm/bytes.js';
import { isDecodable, recognize } from '../../pcm/signatures.js';
import { refuseFile } from '../../shared/errors.js';

/**
 * Signatures of binary formats that cannot be read. Each has the text for its error message: what the file is, and what
 * to do.
 */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^MAC .{0,8}\0/s, "Monkey's Audio. Convert it to WAV"],
  [/^(PK[^ -~]|ÐÏ.à)/s, 'a workbook or an archive. Save the sheet as CSV, or unpack the archive'],
  [/^.NUMPY/s, 'a NumPy array. Save it with numpy.savetxt'],
  [/^MATLAB \d\.\d MAT-file/, 'a MAT-file. Save the taps with writematrix'],
  [/^.HDF/s, 'HDF5, such as a SOFA file. Export the responses as WAV'],
];

/**
 * Returns the UTF-16 encoding of the bytes, or `undefined` if they are not UTF-16. Without a byte-order mark, UTF-16 is
 * recognized by its zero bytes: in ASCII text such as numbers, every second byte is zero.
 */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 512);
  const mostlyZero = (parity: number): boolean =>
    start.filter((byte, at) => at % 2 === parity && byte === 0).length > start.length / 3;
  if (mostlyZero(1)) return 'utf-16le';
  return mostlyZero(0) ? 'utf-16be' : undefined;
}

function decodeNarrow(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // The bytes are not UTF-8, so assume an 8-bit code page. It does not matter which, because all of them encode
    // digits and punctuation alike.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export function decodeText(bytes: Uint8Array): string {
  const start = textAt(bytes, 0, 24);
  const audio = recognize(bytes);
  if (audio)
    refuseFile(
      `The file is ${audio}. ${isDecodable(audio) ? 'Use loadImpulseResponse, which keeps its gain as decodeAudioData would not, or export it as WAV' : 'Convert it to WAV'}.`,
    );
  for (const [signature, kind] of SIGNATURES) if (signature.test(start)) refuseFile(`The file is ${kind}.`);
  const wide = wideEncoding(bytes);
  // Copy the bytes, because TextDecoder throws on a shared or resizable buffer.
  const own = new Uint8Array(bytes);
  return wide ? new TextDecoder(wide).decode(own) : decodeNarrow(own);
}
