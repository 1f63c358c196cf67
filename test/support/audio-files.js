/** Writes audio files byte by byte from their specifications. Nothing here shares code with the library. */

/** A whole number in `size` bytes, in two's complement. */
export function integer(value, size, big = false) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64LE(BigInt(value));
  return big ? bytes.subarray(0, size).reverse() : bytes.subarray(0, size);
}

export function sampleBytes(channels, { bits, float, big, unsigned = bits === 8 }) {
  const one = (sample) => {
    if (!float) return integer(Math.round(sample * 2 ** (bits - 1)) + (unsigned ? 128 : 0), bits / 8, big);
    const bytes = Buffer.from((bits === 32 ? Float32Array : Float64Array).of(sample).buffer);
    return big ? bytes.reverse() : bytes;
  };
  return Buffer.concat(Array.from(channels[0]).flatMap((_, frame) => channels.map((samples) => one(samples[frame]))));
}

export function chunk(name, body, { big, size = body.length } = {}) {
  return Buffer.concat([Buffer.from(name), integer(size, 4, big), body, Buffer.alloc(body.length % 2)]);
}

/** `before` and `after` are chunks around the samples. `dataSize` and `riffSize` replace the true sizes. */
export function wavFile(channels, options = {}) {
  const { form = 'RIFF', sampleRate = 8000, bits = 16, float = false, extensible, before = [], after = [] } = options;
  const big = form === 'RIFX';
  const { validBits = bits, statedBits = bits, tag = float ? 3 : 1, extra = [] } = options;
  const data = options.data ?? sampleBytes(channels, { bits, float, big });
  const frameBytes = (channels.length * bits) / 8;
  const fields = (...pairs) => pairs.map(([value, size]) => integer(value, size, big));
  const identifier = [...fields([tag, 4], [0, 2], [16, 2]), Buffer.from('800000aa00389b71', 'hex')];
  const format = Buffer.concat([
    ...fields([extensible ? 0xfffe : tag, 2], [channels.length, 2], [sampleRate, 4]),
    ...fields([sampleRate * frameBytes, 4], [frameBytes, 2], [statedBits, 2]),
    ...(extensible ? [...fields([22, 2], [validBits, 2], [0, 4]), ...identifier] : extra),
  ]);
  const long = form === 'RF64';
  const sizes = Buffer.concat(fields([0, 8], [data.length, 8], [channels[0].length, 8], [0, 4]));
  const body = Buffer.concat([
    Buffer.from('WAVE'),
    ...(long ? [chunk('ds64', sizes)] : []),
    chunk('fmt ', format, { big }),
    ...before,
    chunk('data', data, { big, size: options.dataSize ?? (long ? -1 : data.length) }),
    ...after,
  ]);
  return chunk(form, body, { big, size: options.riffSize ?? (long ? -1 : body.length) });
}

/** With a `type` it is AIFF-C. The rate must be whole. */
export function aiffFile(channels, { sampleRate = 8000, bits = 16, float = false, type, offset = 0 } = {}) {
  const big = { big: true };
  const exponent = Math.floor(Math.log2(sampleRate));
  const rate = [
    integer(16383 + exponent, 2, true),
    integer(sampleRate * 2 ** (31 - exponent), 4, true),
    Buffer.alloc(4),
  ];
  const counts = [integer(channels.length, 2, true), integer(channels[0].length, 4, true), integer(bits, 2, true)];
  const data = sampleBytes(channels, { bits, float, big: type !== 'sowt', unsigned: type === 'raw ' });
  const body = Buffer.concat([
    Buffer.from(type ? 'AIFC' : 'AIFF'),
    chunk('NAME', Buffer.from('odd'), big),
    chunk('COMM', Buffer.concat([...counts, ...rate, Buffer.from(type ? `${type}\0\0` : '')]), big),
    chunk('SSND', Buffer.concat([integer(offset, 4, true), Buffer.alloc(4 + offset), data]), big),
  ]);
  return chunk('FORM', body, big);
}
