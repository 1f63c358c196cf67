/**
 * The mu-law and A-law codecs of ITU-T G.711. The encoders take 16-bit sample values, and the decoders return floats
 * from -1 to 1.
 */

/** Mu-law adds this bias to the magnitude, so that each segment of its curve begins at a power of two. */
const MULAW_BIAS = 132;

export function toMulaw(level: number): number {
  const biased = Math.min(32767, Math.abs(level) + MULAW_BIAS);
  const segment = 24 - Math.clz32(biased);
  return ~((level < 0 ? 0x80 : 0) | (segment << 4) | ((biased >> (segment + 3)) & 15)) & 0xff;
}

export function fromMulaw(byte: number): number {
  const size = ((((~byte & 15) << 3) + MULAW_BIAS) << ((~byte >> 4) & 7)) - MULAW_BIAS;
  return (byte & 0x80 ? size : 0 - size) / 32768;
}

export function toAlaw(level: number): number {
  const size = level < 0 ? ~level : level;
  const segment = Math.max(0, 24 - Math.clz32(size));
  return ((level < 0 ? 0 : 0x80) | (segment << 4) | ((size >> Math.max(4, segment + 3)) & 15)) ^ 0x55;
}

export function fromAlaw(byte: number): number {
  const segment = ((byte ^ 0x55) >> 4) & 7;
  const step = (((byte ^ 0x55) & 15) << 4) + 8;
  const size = segment === 0 ? step : (step + 256) << (segment - 1);
  return (byte & 0x80 ? size : -size) / 32768;
}
