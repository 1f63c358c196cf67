import { checkLimit, LIMITS, show } from '../shared/checks.js';
import { refuseAudio } from './audio.js';
import { type Bytes, checkBytes } from './bytes.js';

/** Bytes that go to `String.fromCharCode` at a time: too few to overflow the stack, and a multiple of three. */
const PIECE_BYTES = 3 * 2 ** 12;

/**
 * The bytes of a buffer or of any typed array, as Base64.
 * @example socket.send(JSON.stringify({ audio: encodeBase64(chunk.data) }))
 */
export function encodeBase64(bytes: Bytes): string {
  const view = checkBytes('bytes', bytes);
  checkLimit(view.length, LIMITS.fileBytes, `bytes has ${view.length} bytes`, 'Encode them in pieces');
  let text = '';
  for (let at = 0; at < view.length; at += PIECE_BYTES)
    text += btoa(Reflect.apply(String.fromCharCode, undefined, view.subarray(at, at + PIECE_BYTES)));
  return text;
}

/** The bytes of Base64 text, padded or not, in either alphabet, or in a `data:` address. */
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
      `${show(text)} is not Base64, or is cut short. Of JSON, pass the field that holds the audio`,
    );
  }
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  return bytes;
}
