/** Types and checks for the audio that callers pass in: one array for mono, or a list with one array per channel. */

import { type Channels, copyChannels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';
import { checkLimit, isTyped, LIMITS, refuse, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** One channel, or a list of channels that all have the same length. */
export type Audio = Float32Array | readonly Float32Array[];

/** The members of an `AudioBuffer` that binfold uses. */
export interface AudioBufferLike {
  readonly numberOfChannels: number;
  readonly sampleRate: number;
  getChannelData(channel: number): Float32Array;
}

/**
 * Audio in any form that binfold accepts. An `AudioBuffer` is treated as a list of its channels. A `Float64Array` is
 * rounded to single precision.
 */
export type AudioInput = Audio | Float64Array | readonly (Float32Array | Float64Array)[] | AudioBufferLike;

/**
 * A complete signal, as functions such as `convolve` and `resample` take it: any `AudioInput`, a plain array of numbers,
 * or a list with one plain array per channel.
 */
export type Signal = AudioInput | readonly number[] | readonly (Float32Array | Float64Array | readonly number[])[];

export function isAudioBuffer(value: unknown): value is AudioBufferLike {
  return typeof (value as Partial<AudioBufferLike> | undefined)?.getChannelData === 'function';
}

export function channelsOf(buffer: AudioBufferLike): Float32Array[] {
  return times(buffer.numberOfChannels ?? 0, (channel) => buffer.getChannelData(channel));
}

/** The result type for `Input`: one new array for a single array, and a list of new arrays for anything else. */
export type SameShape<Input extends Signal> = Input extends Float32Array | Float64Array | readonly number[]
  ? Float32Array<ArrayBuffer>
  : Float32Array<ArrayBuffer>[];

/**
 * Throws `invalid-audio` for the argument `name`. `option` names the option to set or change in order to fix the error,
 * if there is one.
 */
export function refuseAudio(name: string, problem: string, option?: string): never {
  throw new BinfoldError('invalid-audio', `${name} ${problem}.`, { option });
}

/**
 * Throws if the buffer of a typed array was transferred or shrunk. Such an array has a length of 0, so without this
 * check its audio would be dropped silently.
 */
export function checkAttached(name: string, array: { at(index: number): unknown }): void {
  try {
    array.at(0);
  } catch {
    refuseDetached(name);
  }
}

export function refuseDetached(name: string): never {
  return refuseAudio(
    name,
    'has lost its buffer, which was transferred or shrunk. Pass a copy to postMessage or decodeAudioData, or use the data first',
  );
}

/** Converts a `Float64Array` to a new `Float32Array`. Any other value is returned unchanged. */
export function roundToSingle<Other>(samples: Other | Float64Array): Other | Float32Array {
  if (!isTyped(samples, 'Float64Array')) return samples as Other;
  checkAttached('The Float64Array', samples as Float64Array);
  return new Float32Array(samples as Float64Array);
}

/** Whether any input channel shares memory with any output channel. */
function overlaps(inputs: Channels, outputs: Channels): boolean {
  for (let input = 0; input < inputs.length; input++) {
    const { buffer, byteOffset, byteLength } = inputs[input];
    for (let output = 0; output < outputs.length; output++) {
      const other = outputs[output];
      if (
        other.buffer === buffer &&
        other.byteOffset < byteOffset + byteLength &&
        byteOffset < other.byteOffset + other.byteLength
      )
        return true;
    }
  }
  return false;
}

/**
 * Validates one audio argument of a stream's calls, such as the input of `process`, and returns its channels as a list.
 * Reading `Float32Array`s allocates no memory.
 */
export class AudioReader {
  /** The length of the shortest channel in the last call of `read`. */
  frames = 0;
  private readonly mono = [new Float32Array(0)] as Float32Array[];
  private list: Channels = this.mono;
  private copy: Float32Array[] = [];

  constructor(
    private readonly name: string,
    private readonly channels: number,
    private readonly isInput: boolean,
    /** If this is set, an `AudioBuffer` with a different sample rate is refused. */
    private readonly sampleRate?: number,
  ) {}

  /** Validates `given` and returns its channels. The returned list is valid only until the next call. */
  read(given: AudioInput): Channels {
    const listed = Array.isArray(given);
    if (!listed) this.mono[0] = given as Float32Array;
    const list = listed ? given : this.mono;
    this.list = this.isOrdinary(list) ? list : this.convert(given);
    return this.list;
  }

  /**
   * Whether `list` holds the right number of `Float32Array`s, all of the same length and not empty. Most calls pass such
   * audio, and this test is much quicker than `convert`.
   */
  private isOrdinary(list: readonly unknown[]): list is Channels {
    if (list.length !== this.channels) return false;
    for (let channel = 0; channel < list.length; channel++) {
      const samples = list[channel];
      if (!(samples instanceof Float32Array) || (channel > 0 && samples.length !== this.frames)) return false;
      this.frames = samples.length;
    }
    return this.frames > 0;
  }

  /** Returns the channels of audio in any accepted form, or throws an error that says what is wrong with it. */
  private convert(given: AudioInput): Channels {
    const { name, channels } = this;
    const audio = ArrayBuffer.isView(given) || !isAudioBuffer(given) ? given : this.checkBuffer(given);
    const listed = Array.isArray(audio);
    if (!listed) this.mono[0] = audio as Float32Array;
    let list: Channels = listed ? audio : this.mono;
    for (let channel = 0; channel < list.length; channel++) {
      if (this.isInput && list[channel]?.BYTES_PER_ELEMENT === 8) list = list.map(roundToSingle);
      const samples = list[channel];
      if (!(samples instanceof Float32Array || isTyped(samples, 'Float32Array'))) {
        refuseAudio(
          listed ? `${name}[${channel}]` : name,
          `is ${show(samples)}, but audio must be a Float32Array, or an array with one for each channel`,
        );
      }
      if (samples.length === 0) checkAttached(name, samples);
      if (this.isInput && samples.length !== list[0].length) {
        refuseAudio(
          `${name}[${channel}]`,
          `has ${samples.length} frames, but ${name}[0] has ${list[0].length}. Pass channels of the same length`,
        );
      }
      this.frames = channel === 0 ? samples.length : Math.min(this.frames, samples.length);
    }
    if (list.length !== channels) {
      refuseAudio(
        name,
        `has ${list.length} ${list.length === 1 ? 'channel' : 'channels'}, but this stream has ${channels}. Pass one Float32Array for each channel, or create the stream with a different number of channels`,
        'channels',
      );
    }
    return list;
  }

  /**
   * Returns the channels from the last `read`. If they share memory with `outputs`, returns a copy instead, so that
   * writing the output cannot change the input. The arrays of the copy are reused between calls.
   */
  apartFrom(outputs: Channels): Channels {
    return overlaps(this.list, outputs) ? this.copied() : this.list;
  }

  /** Like `apartFrom`, for several lists of output channels. */
  apartFromAll(groups: readonly Channels[]): Channels {
    for (let group = 0; group < groups.length; group++) if (overlaps(this.list, groups[group])) return this.copied();
    return this.list;
  }

  /** Validates an output argument, which must have room for `needed` frames, and returns its channels. */
  checkOutput(audio: Audio, needed: number): Channels {
    const list = this.read(audio);
    if (this.frames < needed)
      refuseAudio(
        this.name,
        `holds ${this.frames} frames, but this call may write ${needed}. Size it with maxOutputFrames`,
      );
    return list;
  }

  private checkBuffer(buffer: AudioBufferLike): Channels {
    const { name, sampleRate = buffer.sampleRate } = this;
    // An AudioBuffer stores its sample rate in single precision, so the rates are compared in single precision.
    if (Math.fround(buffer.sampleRate) !== Math.fround(sampleRate))
      refuseAudio(
        name,
        `is an AudioBuffer at ${buffer.sampleRate} Hz, but ${sampleRate} Hz was stated. State its sampleRate`,
      );
    return channelsOf(buffer);
  }

  private copied(): Channels {
    const { frames } = this;
    if (!(this.copy[0]?.length >= frames)) this.copy = this.createCopy(frames);
    copyChannels(this.copy, 0, this.list, 0, frames);
    return this.copy;
  }

  private createCopy(frames: number): Float32Array[] {
    return times(this.channels, () => allocate(Float32Array, frames));
  }
}

/**
 * Returns the first `frames` samples in an array that fills its whole buffer, so that a caller can send `.buffer`
 * directly. The samples are copied unless `frames` is the full length.
 */
export function trim(samples: Float32Array, frames: number): Float32Array<ArrayBuffer> {
  return frames === samples.length ? (samples as Float32Array<ArrayBuffer>) : samples.slice(0, frames);
}

/**
 * Returns `channels[0]` if there is only one channel and the input was not a list (`listed` is false). Otherwise
 * returns `channels`.
 */
export function inShape<Input extends Signal>(
  channels: Float32Array<ArrayBuffer>[],
  listed: boolean,
): SameShape<Input> {
  return (listed || channels.length > 1 ? channels : channels[0]) as SameShape<Input>;
}

/** Whether a signal is a list of channels or an `AudioBuffer`. False for a single array of samples. */
export function isListed(signal: Signal): boolean {
  return Array.isArray(signal) ? typeof signal[0] === 'object' && signal[0] !== null : !ArrayBuffer.isView(signal);
}

function checkChannelCount(name: string, count: number): number {
  checkLimit(
    count,
    LIMITS.channels,
    `${name} has ${count} channels`,
    'Pass one array for each channel, not one for each frame',
    { option: name },
  );
  if (count > 0) return count;
  return refuse(name, [], 'audio with at least one channel');
}

/**
 * Validates audio with any allowed number of channels, and returns its channels. A plain array of numbers is refused.
 * Use this function for an argument where such an array could mean either samples or bytes.
 */
export function checkChannels(audio: AudioInput, name: string, sampleRate?: number): Channels {
  const listed = Array.isArray(audio) && typeof audio[0] !== 'number' ? audio.length : 1;
  const channels = checkChannelCount(name, isAudioBuffer(audio) ? audio.numberOfChannels : listed);
  return new AudioReader(name, channels, true, sampleRate).read(audio);
}

/**
 * Copies a plain array of numbers, and throws if an item is not a number. `Float32Array.from` is not used, because it
 * would silently turn `null`, text and holes into samples.
 */
function copyNumbers(name: string, numbers: readonly unknown[]): Float32Array {
  const samples = allocate(Float32Array, numbers.length);
  for (let frame = 0; frame < numbers.length; frame++) {
    const sample = numbers[frame];
    if (typeof sample !== 'number')
      refuseAudio(`${name}[${frame}]`, `is ${show(sample)}, but every sample must be a number`);
    samples[frame] = sample;
  }
  return samples;
}

/** Validates a complete signal with any allowed number of channels, and returns its channels. */
export function checkSignal(signal: Signal, name = 'signal', sampleRate?: number): Channels {
  if (!Array.isArray(signal)) return checkChannels(signal as AudioInput, name, sampleRate);
  if (!isListed(signal)) return [copyNumbers(name, signal)];
  const channels = times(checkChannelCount(name, signal.length), (index) =>
    Array.isArray(signal[index]) ? copyNumbers(`${name}[${index}]`, signal[index]) : signal[index],
  );
  return checkChannels(channels, name, sampleRate);
}
