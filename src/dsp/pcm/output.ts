import { ARRAYS, elementCount, type Format, type FormatArray, fillSilence } from '../../pcm/formats.js';
import { checkWavFormat, wavHeader } from '../../pcm/wav/header.js';
import { allocate } from '../../shared/allocate.js';
import type { ConverterSettings } from './options.js';

/** Concatenates `pieces` into an array of `length` elements. Any elements left over are filled with silence. */
function joinArrays(pieces: readonly FormatArray[], format: Format, length: number): FormatArray {
  if (pieces.length === 1 && pieces[0].length === length) return pieces[0];
  const whole = allocate<FormatArray>(ARRAYS[format], length);
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  if (at < length) fillSilence(whole, at, format);
  return whole;
}

/** Packages a converter's samples as its options request: as fixed-length chunks, as bytes, or as a WAV file. */
export class ConverterOutput {
  /**
   * The number of output channels. If the options do not state it, it is taken from the first samples of each stream.
   */
  channels: number | undefined;
  /** Samples that do not fill a whole chunk yet. */
  private held: FormatArray[] = [];
  private heldLength = 0;
  /**
   * The frame count and channel count of the current stream's output so far. After a flush, the value is kept until the
   * next stream produces output, so that `wavHeader` can describe the finished stream.
   */
  private written: { frames: number; readonly channels: number } | undefined;
  private hasBegun = false;

  constructor(private readonly settings: ConverterSettings) {
    this.channels = settings.channels;
  }

  /**
   * Adds samples, and returns the chunks that are complete. Without the option `chunkFrames`, all the samples are
   * returned as one chunk, which may be empty.
   */
  add(pieces: readonly FormatArray[]): FormatArray[] {
    return this.pack(pieces, false, false);
  }

  /** Adds the last samples of a stream, and returns all remaining chunks. `pad` fills the last chunk with silence. */
  end(pieces: readonly FormatArray[], pad = false): FormatArray[] {
    const chunks = this.pack(pieces, true, pad);
    this.hasBegun = false;
    this.channels = this.settings.channels;
    return chunks;
  }

  wavHeader(frames = this.written?.frames ?? 0): Uint8Array<ArrayBuffer> {
    const { format, outputRate } = this.settings;
    return wavHeader(
      checkWavFormat('to.format', format),
      this.written?.channels ?? this.channels ?? 1,
      outputRate,
      frames,
    );
  }

  reset(): void {
    this.held = [];
    this.heldLength = 0;
    this.written = undefined;
    this.channels = this.settings.channels;
    this.hasBegun = false;
  }

  private get frameLength(): number {
    return elementCount(this.settings.format, this.channels ?? 1);
  }

  private pack(pieces: readonly FormatArray[], isLast: boolean, pad: boolean): FormatArray[] {
    const { format, chunkFrames } = this.settings;
    for (const piece of pieces) this.heldLength += piece.length;
    if (!chunkFrames) return [this.finish(joinArrays(pieces, format, this.takeLength()), isLast)];
    const size = chunkFrames * this.frameLength;
    for (const piece of pieces) if (piece.length > 0) this.held.push(piece);
    if (this.heldLength < size && !isLast) return [];
    const length = this.takeLength();
    const all = joinArrays(this.held.splice(0), format, pad ? Math.ceil(length / size) * size : length);
    const end = isLast ? all.length : length - (length % size);
    const chunks: FormatArray[] = [];
    for (let at = 0; at < end; at += size) chunks.push(this.finish(all.slice(at, at + size), false));
    this.held = [all.slice(end)];
    this.heldLength = all.length - end;
    return chunks;
  }

  private takeLength(): number {
    const { heldLength } = this;
    this.heldLength = 0;
    return heldLength;
  }

  /**
   * Prepares one chunk for the caller: adds its frames to `written`, and converts it to bytes if the options ask for
   * that. With WAV output, the header is put before the first chunk.
   */
  private finish(samples: FormatArray, isLast: boolean): FormatArray {
    const isFirst = !this.hasBegun && (samples.length > 0 || isLast);
    if (isFirst) this.written = { frames: 0, channels: this.channels ?? 1 };
    if (this.written) this.written.frames += samples.length / this.frameLength;
    this.hasBegun ||= isFirst;
    if (!this.settings.asBytes) return samples;
    const bytes = new Uint8Array(samples.buffer);
    if (!isFirst || !this.settings.isWav) return bytes;
    const header = this.wavHeader(Infinity);
    return joinArrays([header, bytes], 'uint8', header.length + bytes.length);
  }
}
