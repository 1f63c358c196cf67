/** The wire formats by their definitions, for oracles. G.711 has its own test against its tables. */
import { decodePcm, encodePcm } from 'binfold/io';
import { sampleBytes } from '../../support/audio-files.js';

export const BITS = { float32: 32, int16: 16, uint8: 8, int24: 24, int32: 32, mulaw: 8, alaw: 8, int8: 8, int16be: 16 };
export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

export function pack(channels, format) {
  if (format.endsWith('law')) return bytesOf(encodePcm(channels, format));
  return sampleBytes(channels, {
    bits: BITS[format],
    float: format === 'float32',
    big: format === 'int16be',
    unsigned: format === 'uint8',
  });
}

export function unpack(array, format, count = 1) {
  const [bytes, size] = [bytesOf(array), BITS[format] / 8];
  const levels = format.endsWith('law') && decodePcm(bytes, format);
  const at = (index) => {
    if (levels) return levels[index];
    if (format === 'float32') return bytes.readFloatLE(4 * index);
    if (format === 'int16be') return bytes.readInt16BE(2 * index) / 2 ** 15;
    return format === 'uint8' ? bytes[index] / 128 - 1 : bytes.readIntLE(size * index, size) / 2 ** (8 * size - 1);
  };
  const length = bytes.length / size / count;
  return Array.from({ length: count }, (_, channel) =>
    Float32Array.from({ length }, (_, frame) => at(frame * count + channel)),
  );
}

/** What an `AudioBuffer` shows of itself. */
export const audioBuffer = (channels, sampleRate) => ({
  sampleRate,
  numberOfChannels: channels.length,
  getChannelData: (channel) => channels[channel],
});
