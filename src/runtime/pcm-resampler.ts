import type { Engine } from '../engine/engine.js';
import type { Int16Kernels } from '../kernels/kernels.js';
import { viewOf } from '../pcm/bytes.js';
import type { Downmix } from '../pcm/downmix.js';
import { createArray, elementCount, encodeChannel, type Format, type FormatArray } from '../pcm/formats.js';
import { toAlaw, toMulaw } from '../pcm/g711.js';
import { decodeChannel, decodeMixed, type Frames, frameBytes, type Layout, SAMPLE_BYTES } from '../pcm/samples.js';
import { memoize } from '../shared/memoize.js';
import { CountingFilter, resampledLength } from './counting-filter.js';

/** How a converter's output is stored. */
export interface Encoding {
  readonly format: Format;
  readonly channels: number;
  readonly dither: boolean;
  readonly downmix: Downmix;
}

/** Returns a table of the G.711 byte for each 16-bit sample value. The table is indexed by `sample & 0xffff`. */
const tableOf = /* @__PURE__ */ memoize((format: 'mulaw' | 'alaw') =>
  new Uint8Array(2 ** 16).map((_, index) => (format === 'mulaw' ? toMulaw : toAlaw)((index << 16) >> 16)),
);

/**
 * Resamples encoded PCM frames to encoded PCM frames. Samples are decoded directly into the engine's memory and encoded
 * directly from it, with no intermediate arrays.
 */
export class PcmResampler {
  /** The SIMD encoder. It is available only for mono 16-bit or G.711 output without dither. */
  private readonly int16: Int16Kernels | undefined;
  private readonly table: Uint8Array | undefined;
  private readonly counted: CountingFilter;

  constructor(
    readonly engine: Engine,
    readonly specification: { readonly inputRate: number; readonly outputRate: number },
    readonly encoding: Encoding,
  ) {
    const { format, channels, dither } = encoding;
    const { inputRate, outputRate } = specification;
    this.counted = new CountingFilter(engine, (frames) => resampledLength(frames, inputRate, outputRate));
    if (format === 'mulaw' || format === 'alaw') this.table = tableOf(format);
    if ((format === 'int16' || this.table) && channels === 1 && !dither) this.int16 = engine.kernels.int16;
  }

  convert({ bytes, layout }: Frames): FormatArray {
    const { engine } = this;
    const size = frameBytes(layout);
    const frames = bytes.length / size;
    this.counted.received += frames;
    // A short input needs only one engine call. Run the engine first, and then allocate an output of exactly the right
    // length.
    if (frames <= engine.maxFramesPerCall) {
      const count = this.feed(bytes, 0, frames, layout);
      return this.encodeWithSimd(count) ?? this.encode(this.createOutput(count), 0, count);
    }
    const output = this.createOutput(engine.maxOutput(frames));
    let written = 0;
    for (let done = 0; done < frames; done += engine.maxFramesPerCall) {
      const count = this.feed(bytes, done * size, Math.min(engine.maxFramesPerCall, frames - done), layout);
      const encoded = this.encodeWithSimd(count);
      if (encoded) output.set(encoded, written);
      else this.encode(output, written, count);
      written += count;
    }
    const length = elementCount(this.encoding.format, written * this.encoding.channels);
    return length === output.length ? output : output.slice(0, length);
  }

  /** Returns the remaining output, and resets the resampler. */
  flush(): FormatArray {
    const { emitted } = this.counted;
    const { channels, length } = this.counted.flush(this.engine.routing.outputs);
    const output = this.createOutput(length);
    for (let channel = 0; channel < this.encoding.channels; channel++)
      this.encodeChannel(output, 0, channel, channels[channel % channels.length], 0, length, emitted);
    return output;
  }

  reset(): void {
    this.counted.reset();
  }

  private createOutput(frames: number): FormatArray {
    return createArray(this.encoding.format, frames * this.encoding.channels);
  }

  /** Decodes `frames` frames from byte `at` into the engine, runs it, and returns the number of output frames. */
  private feed(bytes: Uint8Array, at: number, frames: number, layout: Layout): number {
    const { kernels, inlet } = this.engine;
    const { addresses } = inlet;
    if (kernels.int16 && layout.encoding === 'int16' && layout.channels === 1 && layout.littleEndian) {
      kernels.int16.decode(addresses[0], 2 * frames === bytes.length ? bytes : bytes.subarray(at, at + 2 * frames));
      return this.engine.run(frames);
    }
    const view = viewOf(bytes);
    const { downmix } = this.encoding;
    if (typeof downmix === 'number') {
      const first = at + downmix * SAMPLE_BYTES[layout.encoding];
      decodeChannel(kernels.samples, addresses[0], addresses[0] + frames, view, first, layout);
      return this.engine.run(frames);
    }
    for (let channel = 0; channel < addresses.length; channel++)
      decodeMixed(
        kernels.samples,
        addresses[channel],
        frames,
        view,
        at,
        layout,
        channel,
        addresses.length,
        downmix === 'speakers',
      );
    return this.engine.run(frames);
  }

  /** Encodes the engine's output with the SIMD encoder. Returns `undefined` if that encoder is not available. */
  private encodeWithSimd(frames: number): FormatArray | undefined {
    const { int16, table } = this;
    if (!int16) return undefined;
    const [source] = this.engine.outlet.addresses;
    this.counted.emitted += frames;
    return table ? int16.encodeByTable(source, frames, table) : int16.encode(source, frames);
  }

  private encode(output: FormatArray, start: number, frames: number): FormatArray {
    const { kernels, outlet } = this.engine;
    const { addresses } = outlet;
    for (let channel = 0; channel < this.encoding.channels; channel++)
      this.encodeChannel(
        output,
        start,
        channel,
        kernels.samples,
        addresses[channel % addresses.length],
        frames,
        this.counted.emitted,
      );
    this.counted.emitted += frames;
    return output;
  }

  private encodeChannel(
    output: FormatArray,
    start: number,
    channel: number,
    source: Float32Array | Float64Array,
    at: number,
    frames: number,
    position: number,
  ): void {
    const { format, channels, dither } = this.encoding;
    const ditherIndex = dither ? ((position - start) * channels) | 0 : undefined;
    encodeChannel(output, start * channels + channel, channels, source, at, at + frames, format, ditherIndex);
  }
}
