import { checkLimit, LIMITS, show } from '../shared/checks.js';
import { refuseAudio } from './audio.js';
import { type Bytes, checkBytes } from './bytes.js';

/**
 * The number of bytes passed to one call of `String.fromCharCode`. It is small enough not to overflow the stack. It is
 * a multiple of three, so that only the last piece gets Base64 padding.
 */
const PIECE_BYTES = 3 * 2 ** 12;

/**
 * Encodes bytes as Base64, in the standard alphabet and with padding.
 *
 * @param bytes An `ArrayBuffer`, a `DataView` or any typed array. A typed array's bytes are encoded, not its values.
 * @returns The Base64 text.
 * @throws {BinfoldError} `invalid-audio` if `bytes` is not a buffer or a view, and `limit-exceeded` above 256 MiB.
 * @example
 * ```ts
 * const samples = new Int16Array(320);
 * socket.send(JSON.stringify({ audio: encodeBase64(samples) }));
 * ```
 */
export function encodeBase64(bytes: Bytes): string {
  const view = checkBytes('bytes', bytes);
  checkLimit(view.length, LIMITS.fileBytes, `bytes has ${view.length} bytes`, 'Encode them in pieces');
  let text = '';
  for (let at = 0; at < view.length; at += PIECE_BYTES)
    text += btoa(Reflect.apply(String.fromCharCode, undefined, view.subarray(at, at + PIECE_BYTES)));
  return text;
}

/**
 * Decodes one complete Base64 text.
 *
 * @param text Base64 in the standard or the URL-safe alphabet, with or without padding, or a Base64 `data:` URL.
 * @returns The decoded bytes.
 * @throws {BinfoldError} `invalid-audio` if `text` is not valid Base64.
 * @example
 * ```ts
 * socket.onmessage = ({ data }) => console.log(decodeBase64(JSON.parse(data).audio).length);
 * ```
 */
export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  if (typeof text !== 'string') refuseAudio('text', `is ${show(text)}, but it must be a string of Base64`);
  let letters: string;
  try {
    letters = atob(
      text
        .replace(/^data:[^,]*;base64,/, '')
        .replaceAll('-', '+')
        .replaceAll('_', '/'),
    );
  } catch {
    return refuseAudio(
      'The text',
      `${show(text)} is not Base64, or is incomplete. If it is JSON, pass only the field that holds the audio`,
    );
  }
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  return bytes;
}
