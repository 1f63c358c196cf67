/**
 * Adapters for the competing libraries. Each has `step(input)`, which copies the audio in and out, and returns the
 * number of frames written to `output`.
 */
import libsamplerate from '@alexanderolsen/libsamplerate-js';
import loadPffft from '@echogarden/pffft-wasm/simd';
import loadSpeex from '@echogarden/speex-resampler-wasm/simd';

const speex = await loadSpeex();
export const pffft = await loadPffft();

export function createSpeex(inputRate, outputRate, longest = 128) {
  const room = Math.ceil((longest * outputRate) / inputRate) + 8;
  const [lengths, source, target] = [2, longest, room].map((count) => speex._malloc(4 * count));
  const state = speex._speex_resampler_init(1, inputRate, outputRate, 8, lengths);
  const output = new Float32Array(room);
  const step = (input) => {
    speex.HEAPF32.set(input, source / 4);
    speex.HEAP32[lengths / 4] = input.length;
    speex.HEAP32[lengths / 4 + 1] = room;
    speex._speex_resampler_process_float(state, 0, source, lengths, target, lengths + 4);
    const frames = speex.HEAP32[lengths / 4 + 1];
    output.set(speex.HEAPF32.subarray(target / 4, target / 4 + frames));
    return frames;
  };
  return { step, output, reset: () => speex._speex_resampler_reset_mem(state) };
}

export async function createLibsamplerate(inputRate, outputRate) {
  const converter = await libsamplerate.create(1, inputRate, outputRate, {
    converterType: libsamplerate.ConverterType.SRC_SINC_BEST_QUALITY,
  });
  const [output, written] = [new Float32Array(Math.ceil((128 * outputRate) / inputRate) + 8), { frames: 0 }];
  const step = (input) => {
    converter.full(input, output, written);
    return written.frames;
  };
  // Setting a rate makes a new state.
  return { step, output, reset: () => Object.assign(converter, { inputSampleRate: inputRate }) };
}

export function pffftBuffer(count) {
  const address = pffft._pffft_aligned_malloc(4 * count);
  pffft.HEAPF32.fill(0, address / 4, address / 4 + count);
  return address;
}

/** Overlap-save in uniform partitions of 128 frames, with a delay line of unordered spectra. */
export function createUniformConvolver(taps) {
  const partitions = Math.ceil(taps.length / 128);
  const setup = pffft._pffft_new_setup(256, 0);
  const [window, sum, work, filter, line] = [1, 1, 1, partitions, partitions].map((count) => pffftBuffer(256 * count));
  for (let partition = 0; partition < partitions; partition++) {
    const spectrum = filter + 1024 * partition;
    pffft.HEAPF32.set(taps.subarray(128 * partition, 128 * partition + 128), spectrum / 4);
    pffft._pffft_transform(setup, spectrum, spectrum, work, 0);
  }
  const output = new Float32Array(128);
  let newest = 0;
  const step = (input) => {
    const { HEAPF32: heap, _pffft_zconvolve_accumulate: accumulate } = pffft;
    heap.copyWithin(window / 4, window / 4 + 128, window / 4 + 256);
    heap.set(input, window / 4 + 128);
    newest = (newest || partitions) - 1;
    pffft._pffft_transform(setup, window, line + 1024 * newest, work, 0);
    heap.fill(0, sum / 4, sum / 4 + 256);
    for (
      let partition = 0, slot = newest;
      partition < partitions;
      partition++, slot = slot + 1 === partitions ? 0 : slot + 1
    ) {
      accumulate(setup, line + 1024 * slot, filter + 1024 * partition, sum, 1 / 256);
    }
    pffft._pffft_transform(setup, sum, sum, work, 1);
    output.set(heap.subarray(sum / 4 + 128, sum / 4 + 256));
    return 128;
  };
  return { step, output };
}

/** Speex's own 16-bit path: bytes in, and a new array out. */
export function createSpeexPackets(inputRate, outputRate, longest) {
  const room = Math.ceil((longest * outputRate) / inputRate) + 8;
  const [lengths, source, target] = [4, longest, room].map((count) => speex._malloc(2 * count));
  const state = speex._speex_resampler_init(1, inputRate, outputRate, 8, lengths);
  return (bytes) => {
    speex.HEAPU8.set(bytes, source);
    speex.HEAP32[lengths / 4] = bytes.length / 2;
    speex.HEAP32[lengths / 4 + 1] = room;
    speex._speex_resampler_process_int(state, 0, source, lengths, target, lengths + 4);
    return speex.HEAP16.slice(target / 2, target / 2 + speex.HEAP32[lengths / 4 + 1]);
  };
}

/** Creates a Speex resampler, converts a clip with it, and destroys it. */
export function speexOnce(clip, inputRate, outputRate) {
  const room = Math.ceil((clip.length * outputRate) / inputRate) + 8;
  const [lengths, source, target] = [2, clip.length + 1, room].map((count) => speex._malloc(4 * count));
  const state = speex._speex_resampler_init(1, inputRate, outputRate, 8, lengths);
  let output = clip;
  if (clip.length > 0) {
    speex.HEAPF32.set(clip, source / 4);
    speex.HEAP32.set([clip.length, room], lengths / 4);
    speex._speex_resampler_process_float(state, 0, source, lengths, target, lengths + 4);
    output = speex.HEAPF32.slice(target / 4, target / 4 + speex.HEAP32[lengths / 4 + 1]);
  }
  speex._speex_resampler_destroy(state);
  for (const address of [lengths, source, target]) speex._free(address);
  return output;
}

/** Regularized division of spectra on real transforms of `size` points, which are set up once. */
export function createDeconvolver(size) {
  const setup = pffft._pffft_new_setup(size, 0);
  const [heard, played, work] = [0, 1, 2].map(() => pffftBuffer(size));
  const transform = (samples, address) => {
    pffft.HEAPF32.fill(0, address / 4 + samples.length, address / 4 + size).set(samples, address / 4);
    pffft._pffft_transform_ordered(setup, address, address, work, 0);
    return pffft.HEAPF32.subarray(address / 4, address / 4 + size);
  };
  return (recording, stimulus) => {
    const [y, x] = [transform(recording, heard), transform(stimulus, played)];
    let peak = 0;
    for (let at = 2; at < size; at += 2) {
      const power = x[at] * x[at] + x[at + 1] * x[at + 1];
      if (power > peak) peak = power;
    }
    // PFFFT packs the two real bins, at 0 Hz and at the Nyquist frequency, into the first pair.
    for (const at of [0, 1]) y[at] = (y[at] * x[at]) / (size * (x[at] * x[at] + 1e-7 * peak));
    for (let at = 2; at < size; at += 2) {
      const scale = 1 / (size * (x[at] * x[at] + x[at + 1] * x[at + 1] + 1e-7 * peak));
      const real = y[at] * x[at] + y[at + 1] * x[at + 1];
      y[at + 1] = scale * (y[at + 1] * x[at] - y[at] * x[at + 1]);
      y[at] = scale * real;
    }
    pffft._pffft_transform_ordered(setup, heard, heard, work, 1);
    return y.slice(0, recording.length);
  };
}
