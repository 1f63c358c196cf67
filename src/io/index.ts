/** The `binfold/io` entry: PCM conversion, WAV files, impulse response files and frequency curve files. */

export type { FrequencyCurve } from '../design/curve.js';
export type { ImpulseResponse } from '../design/taps.js';
export { decodeBase64, encodeBase64 } from '../pcm/base64.js';
export type { Bytes } from '../pcm/bytes.js';
export type { Format, FormatArray } from '../pcm/formats.js';
export type { SampleEncoding } from '../pcm/samples.js';
export { BinfoldError, type BinfoldErrorCode } from '../shared/errors.js';
export type { CurveOptions } from './curve/options.js';
export { readCurve } from './curve/read-curve.js';
export { type LoadOptions, loadImpulseResponse, type ResponseSource } from './load.js';
export { decodePcm, encodePcm, type SampleInput } from './pcm.js';
export type { ReadOptions } from './read.js';
export { readImpulseResponse } from './read.js';
export type { TextOptions } from './text/options.js';
export { type DecodedWav, type DecodeWavOptions, decodeWav } from './wav-reader.js';
export { encodeWav, type WavOptions } from './wav-writer.js';
