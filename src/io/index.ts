/** `binfold/io`: PCM formats, WAV files and coefficient text. */

export type { ImpulseResponse } from '../design/taps.js';
export { decodeBase64, encodeBase64 } from '../pcm/base64.js';
export type { Format, FormatArray } from '../pcm/formats.js';
export { BinfoldError, type BinfoldErrorCode } from '../shared/errors.js';
export { type LoadOptions, loadImpulseResponse } from './load.js';
export { decodePcm, encodePcm } from './pcm.js';
export type { ReadOptions } from './read.js';
export { readImpulseResponse } from './read.js';
export { type DecodedWav, decodeWav } from './wav-reader.js';
export { encodeWav, type WavOptions } from './wav-writer.js';
