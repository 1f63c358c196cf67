import { type SpectrumWindow, spectrumWindow } from '../design/spectrum-window.js';
import { Periodogram, type PeriodogramSettings } from '../engine/periodogram.js';
import type { Channels } from '../model/channels.js';
import { type Audio, type AudioInput, AudioReader, isAudioBuffer, refuseAudio } from '../pcm/audio.js';
import { type PlanOptions, resolveConstraints, withFallback } from '../planner/options.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkOptions, isTyped, refuse, show } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { DisposableResource } from './disposable.js';

/** The options of {@link createSpectrumAnalyzer}. */
export interface SpectrumAnalyzerOptions extends Pick<PlanOptions, 'backend' | 'precision'> {
  /** The number of frames in one transform. It must be even, and at most 1,048,576. */
  fftSize: number;
  /** The number of frames from the start of one transform to the start of the next. The default is `fftSize / 2`. */
  hop?: number;
  /**
   * `'hann'` (the default), `'blackman-harris'`, or an array of `fftSize` weights. The two named windows are the
   * periodic variants, as in `scipy.signal.get_window`.
   */
  window?: SpectrumWindow;
  /** `'real'` (the default) takes one channel. `'complex'` takes two, as `[I, Q]`. */
  input?: 'real' | 'complex';
  /** The number of consecutive transforms whose powers are averaged into one spectrum, up to 65,536. Default 1. */
  average?: number;
}

/** A stream that turns a signal into spectra, in dB. The spectra are the same however the input is split into calls. */
export interface SpectrumAnalyzer extends Disposable {
  /** The length of each spectrum: `fftSize / 2 + 1` for real input, and `fftSize` for complex input. */
  readonly binCount: number;
  /**
   * Processes any number of input frames.
   *
   * @param input - One channel for real input, or `[I, Q]` for complex input.
   * @returns A new array for each spectrum that this input finishes, oldest first. The list may be empty.
   * @throws A `BinfoldError` if the input is invalid or the analyzer is disposed.
   */
  process(input: AudioInput): Float32Array<ArrayBuffer>[];
  /**
   * Like `process`, but writes into arrays that the caller supplies. With `Float32Array` input, a call of up to 4,096
   * frames allocates nothing.
   *
   * @param input - One channel for real input, or `[I, Q]` for complex input.
   * @param output - A list with an array for each spectrum, or one array that receives the spectra one after another.
   * @returns The number of spectra written.
   * @throws A `BinfoldError` if the input is invalid, the output is too small, or the analyzer is disposed.
   */
  processInto(input: AudioInput, output: Audio): number;
  /**
   * Returns the number of spectra that the output of `processInto` needs room for.
   *
   * @param inputFrames - The length of the input.
   * @returns The most spectra that a call with that much input can finish.
   * @throws A `BinfoldError` if `inputFrames` is not a whole number of at least 0.
   */
  maxOutputFrames(inputFrames: number): number;
  /**
   * Discards all past input, including the transforms of an unfinished average.
   * @throws A `BinfoldError` if the analyzer is disposed.
   */
  reset(): void;
  /** Frees the analyzer's memory at once. Calling it again has no effect. */
  dispose(): void;
}

const MAX_FFT_SIZE = 2 ** 20;
const MAX_HOP = 2 ** 30;
/** The upper limit of `average`. A sum of more power spectra would lose accuracy in single precision. */
const MAX_AVERAGE = 2 ** 16;
/** The most bins that one call of `process` may return, over all its spectra. That many bins take 1 GiB. */
const MAX_RETURNED_VALUES = 2 ** 28;

class SpectrumStream extends DisposableResource implements SpectrumAnalyzer {
  readonly binCount: number;
  private readonly inputs: AudioReader;
  private readonly packed = [new Float32Array(0)] as Float32Array[];

  constructor(
    private readonly periodogram: Periodogram,
    private readonly settings: PeriodogramSettings,
  ) {
    super(periodogram);
    periodogram.releaseWhenCollected();
    this.binCount = periodogram.binCount;
    this.inputs = new AudioReader('input', settings.isComplex ? 2 : 1, true);
  }

  process(input: AudioInput): Float32Array<ArrayBuffer>[] {
    const inputs = this.checkInput(input);
    const count = this.periodogram.spectraAfter(this.inputs.frames);
    if (count * this.binCount > MAX_RETURNED_VALUES) {
      refuseAudio(
        'input',
        `would give ${count} spectra of ${this.binCount} bins, but one call returns at most ${MAX_RETURNED_VALUES} values. Pass it in shorter pieces, or raise hop or average`,
      );
    }
    const spectra = times(count, () => allocate(Float32Array, this.binCount));
    this.periodogram.process(inputs, this.inputs.frames, spectra, false);
    return spectra;
  }

  processInto(input: AudioInput, output: Audio): number {
    this.checkInput(input);
    const { frames } = this.inputs;
    const count = this.periodogram.spectraAfter(frames);
    const isPacked = !Array.isArray(output);
    if (isPacked) this.packed[0] = output as Float32Array;
    const outputs: Channels = isPacked ? this.packed : output;
    this.checkOutput(outputs, count, isPacked);
    this.periodogram.process(this.inputs.apartFrom(outputs), frames, outputs, isPacked);
    return count;
  }

  maxOutputFrames(inputFrames: number): number {
    const { hop, average } = this.settings;
    return Math.ceil(checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0) / (hop * average));
  }

  reset(): void {
    this.checkOpen();
    this.periodogram.reset();
  }

  private checkInput(input: AudioInput): Channels {
    this.checkOpen();
    const isList = Array.isArray(input) && typeof input[0] === 'object';
    const channels = isList ? input.length : isAudioBuffer(input) ? input.numberOfChannels : 1;
    if (this.settings.isComplex && channels !== 2)
      refuseAudio('input', 'must be [I, Q] for a complex analyzer. Split interleaved samples into two arrays');
    if (!this.settings.isComplex && channels !== 1) {
      refuseAudio(
        'input',
        `has ${channels} channels, but a real analyzer takes one. Create an analyzer for each channel, or use input: 'complex' for [I, Q]`,
      );
    }
    return this.inputs.read(input);
  }

  private checkOutput(outputs: Channels, count: number, isPacked: boolean): void {
    const { binCount } = this;
    let room = isPacked ? Math.floor(outputs[0]?.length / binCount) : outputs.length;
    for (let index = 0; index < outputs.length; index++) {
      const array = outputs[index];
      if (!(array instanceof Float32Array || isTyped(array, 'Float32Array')))
        refuseAudio(isPacked ? 'output' : `output[${index}]`, `is ${show(array)}, but it must be a Float32Array`);
      if (array.length < binCount) room = Math.min(room, index);
    }
    if (room < count) {
      refuseAudio(
        'output',
        `has room for ${room} spectra of ${binCount} bins, but this call finishes ${count}. Size it with maxOutputFrames and binCount`,
      );
    }
  }
}

/**
 * Creates a stream that computes the spectra of a real or complex signal, in dB.
 *
 * With real input, bin `k` lies at `k * sampleRate / fftSize`, and a full-scale sine at a bin's frequency gives 0 dB.
 * With complex input, bin `k` lies at `(k - fftSize / 2) * sampleRate / fftSize`, and a complex sinusoid of magnitude 1
 * gives 0 dB. Silence gives −300 dB.
 *
 * @param options - The size of the transform, the window, the kind of input, and how transforms overlap and are averaged.
 * @returns The stream. Call `dispose()` on it to free its memory.
 * @throws A `BinfoldError` if an option is invalid.
 * @example
 * ```ts
 * const analyzer = createSpectrumAnalyzer({ fftSize: 1024 });
 * for (const levels of analyzer.process(audioBuffer.getChannelData(0))) console.log(Math.max(...levels));
 * analyzer.dispose();
 * ```
 */
export function createSpectrumAnalyzer(options: SpectrumAnalyzerOptions): SpectrumAnalyzer {
  const { backend, precision } = checkOptions(options, '{ fftSize: 1024 }');
  const known = ['fftSize', 'hop', 'window', 'input', 'average', 'backend', 'precision'];
  warnOfUnknown('a spectrum analyzer', options, known);
  const fftSize = checkCount('fftSize', options.fftSize, MAX_FFT_SIZE, 2);
  if (fftSize % 2 !== 0) refuse('fftSize', fftSize, 'even');
  const constraints = resolveConstraints({ backend, precision });
  const settings: PeriodogramSettings = {
    hop: checkCount('hop', options.hop ?? fftSize / 2, MAX_HOP),
    average: checkCount('average', options.average ?? 1, MAX_AVERAGE),
    isComplex: checkChoice('input', options.input ?? 'real', ['real', 'complex']) === 'complex',
    weights: spectrumWindow(options.window ?? 'hann', fftSize),
  };
  return withFallback(constraints, (platform) => new SpectrumStream(new Periodogram(platform, settings), settings));
}
