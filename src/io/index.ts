/** `binfold/io`: PCM formats, WAV files and coefficient text. */
export { BinfoldError, type BinfoldErrorCode } from '../errors.js';
export type { Format, FormatArray } from '../pcm/formats.js';
export type { ImpulseResponse, ReadOptions } from './impulse-response.js';
export { decodePcm, encodePcm } from './pcm.js';
export { readImpulseResponse } from './read.js';
export { encodeWav, type WavOptions } from './wav-writer.js';
