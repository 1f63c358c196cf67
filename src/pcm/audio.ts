/** Audio as users pass it: one `Float32Array` for mono, or an array of them. */

import { type Channels, copyChannels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';
import { checkCount, isTyped, LIMITS, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** One channel, or several of the same length. */
export type Audio = Float32Array | readonly Float32Array[];

/** The part of an `AudioBuffer` that is read. */
export interface AudioBufferLike {
  readonly numberOfChannels: number;
  readonly sampleRate: number;
  getChannelData(channel: number): Float32Array;
}

/** Audio as it may be passed in. An `AudioBuffer` counts as an array of its channels, and a `Float64Array` is rounded. */
export type AudioInput = Audio | Float64Array | readonly (Float32Array | Float64Array)[] | AudioBufferLike;

export function isAudioBuffer(value: unknown): value is AudioBufferLike {
  return typeof (value as Partial<AudioBufferLike> | undefined)?.getChannelData === 'function';
}

export function channelsOf(buffer: AudioBufferLike): Float32Array[] {
  return times(buffer.numberOfChannels ?? 0, (channel) => buffer.getChannelData(channel));
}

/** New arrays in the shape of `Input`. */
export type SameShape<Input extends AudioInput> = Input extends Float32Array | Float64Array
  ? Float32Array<ArrayBuffer>
  : Float32Array<ArrayBuffer>[];

export function refuseAudio(name: string, problem: string): never {
  throw new BinfoldError('invalid-audio', `${name} ${problem}.`);
}

/** An array whose buffer has gone looks empty, and its audio would be lost without a word. */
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

export function roundToSingle<Other>(samples: Other | Float64Array): Other | Float32Array {
  if (!isTyped(samples, 'Float64Array')) return samples as Other;
  checkAttached('The Float64Array', samples as Float64Array);
  return new Float32Array(samples as Float64Array);
}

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

/** Checks one argument of each call, and lists its channels without allocating. */
export class AudioReader {
  /** The length of the shortest channel last read. */
  frames = 0;
  private readonly mono = [new Float32Array(0)] as Float32Array[];
  private list: Channels = this.mono;
  private copy: Float32Array[] = [];

  constructor(
    private readonly name: string,
    private readonly channels: number,
    private readonly isInput: boolean,
    /** The rate that an `AudioBuffer` must have, if any. */
    private readonly sampleRate?: number,
  ) {}

  read(given: AudioInput): Channels {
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
          `has ${samples.length} frames, but ${name}[0] has ${list[0].length}. Pass channels of one length`,
        );
      }
      this.frames = channel === 0 ? samples.length : Math.min(this.frames, samples.length);
    }
    if (list.length !== channels) {
      refuseAudio(
        name,
        `has ${list.length} ${list.length === 1 ? 'channel' : 'channels'}, but this stream has ${channels}. Pass one Float32Array for each, or create the stream with other channels`,
      );
    }
    this.list = list;
    return list;
  }

  /** What was last read, or a copy of it if writing to `outputs` could change it. The copy's arrays are reused. */
  apartFrom(outputs: Channels): Channels {
    return overlaps(this.list, outputs) ? this.copied() : this.list;
  }

  apartFromAll(groups: readonly Channels[]): Channels {
    for (let group = 0; group < groups.length; group++) if (overlaps(this.list, groups[group])) return this.copied();
    return this.list;
  }

  /** Reads an output, which must hold `needed` frames. */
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
    // An AudioBuffer keeps its rate in single precision.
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

/** The first `frames` of an array, in a buffer of their own, so that `.buffer` may be sent as it is. */
export function trim(samples: Float32Array, frames: number): Float32Array<ArrayBuffer> {
  return frames === samples.length ? (samples as Float32Array<ArrayBuffer>) : samples.slice(0, frames);
}

export function inShape<Input extends AudioInput>(
  channels: Float32Array<ArrayBuffer>[],
  listed: boolean,
): SameShape<Input> {
  return (listed || channels.length > 1 ? channels : channels[0]) as SameShape<Input>;
}

/** The channels of a whole signal. */
export function checkSignal(signal: AudioInput, name = 'signal', sampleRate?: number): Channels {
  const listed = Array.isArray(signal) && typeof signal[0] !== 'number' ? signal.length : 1;
  const channels = checkCount(
    'The number of channels',
    isAudioBuffer(signal) ? signal.numberOfChannels : listed,
    LIMITS.channels,
  );
  return new AudioReader(name, channels, true, sampleRate).read(signal);
}
