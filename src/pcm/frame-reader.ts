import { allocate } from '../shared/allocate.js';
import { isTyped, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { type AudioInput, checkSignal, isAudioBuffer, roundToSingle } from './audio.js';
import { type Bytes, checkBytes, joinBytes, NO_BYTES } from './bytes.js';
import {
  checkAreFloats,
  checkFullScale,
  checkNoFile,
  checkNoMessage,
  checkNoText,
  isPrintable,
  isVariedText,
  TEXT_BYTES,
} from './detection.js';
import { ARRAYS, FORMATS, type Format, interleave } from './formats.js';
import { type Frames, isG711, type Layout, rawLayout, SAMPLE_BYTES } from './samples.js';
import { framedKind, recognize, signedKind, withoutTags } from './signatures.js';
import { isWav } from './wav/markers.js';
import { WavParser } from './wav/parser.js';

/**
 * Audio data for a player or a converter. It is one of these:
 *
 * - A typed array of samples in the format that the options state.
 * - The bytes of such samples, or of a WAV file, split at any point.
 * - One array for each channel, or an `AudioBuffer`.
 */
export type PcmData = Bytes | AudioInput;

interface State {
  readonly parser: WavParser;
  /** The first bytes of the stream, kept while they could still prove to be compressed audio or text. */
  readonly opening: Uint8Array | undefined;
  /** The number of bytes at the end of `opening` that have not yet been passed to the parser. */
  readonly held: number;
}

/**
 * Turns incoming data into runs of whole frames, for the player and the converter. A run is a sequence of frames with
 * one layout.
 *
 * Reading has two steps, so that the caller can still reject the data after seeing the frames. `read` returns the
 * frames without advancing the stream, and `commit` then advances it.
 */
export class FrameReader {
  /**
   * The error with which the stream's bytes were refused, for example because they are MP3. Later bytes belong to the
   * same file and would play as noise, so `read` throws the error again. It stops doing so when it is given a WAV
   * header or decoded audio.
   */
  refusal: unknown;
  private state!: State;
  private next!: State;

  /**
   * @param raw The layout of samples that have no header. If it is `undefined`, the bytes must be WAV.
   * @param clips Whether the destination clips at full scale. If so, floats far above full scale are refused.
   * @param detect Whether to refuse data that looks like compressed audio, text or another sample format.
   * @param expectsText Whether the media type or an option suggests that the bytes are text. If so, a stream that
   *   begins with only printable characters is refused.
   */
  constructor(
    private readonly raw: Layout | undefined,
    private readonly clips: boolean,
    readonly detect = true,
    private readonly expectsText = false,
  ) {
    this.reset();
  }

  /** The layout from the latest WAV header, or the raw layout if no header applies. */
  get layout(): Layout | undefined {
    return this.next.parser.layout;
  }

  /**
   * Reads the next piece of data, and appends the whole frames that are now available to `runs`. If this method throws,
   * `runs` holds the frames that came before the error.
   */
  read(given: unknown, runs: Frames[] = []): Frames[] {
    this.next = this.state;
    const data = this.layout?.encoding === 'float32' ? roundToSingle(given) : given;
    if (ArrayBuffer.isView(data) || !(Array.isArray(data) || isAudioBuffer(data))) {
      const bytes = checkBytes('data', data);
      if (this.refusal && !isTyped(data, 'Float32Array') && !isWav(bytes) && !signedKind(bytes)) throw this.refusal;
      this.checkArrayType(data, bytes);
      // Refuse a JSON message in the middle of the audio. This check does not set `refusal`, so later audio is
      // accepted.
      if (this.detect && this.state.opening?.length !== 0) checkNoMessage(bytes);
      this.parse(bytes, false, runs);
    } else {
      if (this.state.held > 0) this.parse(NO_BYTES, true, runs);
      runs.push(this.readChannels(data as AudioInput));
    }
    for (const run of runs) {
      if (!this.detect || run.layout.encoding !== 'float32') continue;
      if (run.layout === this.raw) checkAreFloats(run);
      if (this.clips) checkFullScale(run);
    }
    return runs;
  }

  /**
   * Ends the stream, and appends its last frames to `runs`. Throws if the stream ends in the middle of a frame or a WAV
   * file. In that case `runs` still receives the complete frames.
   */
  readEnd(runs: Frames[] = []): Frames[] {
    this.next = this.state;
    if (!this.refusal) this.parse(NO_BYTES, true, runs);
    return runs;
  }

  commit(): void {
    this.state = this.next;
    this.refusal = undefined;
  }

  reset(): void {
    this.next = { parser: new WavParser(this.raw, { detect: this.detect }), opening: NO_BYTES, held: 0 };
    this.commit();
  }

  private parse(piece: Uint8Array, isLast: boolean, runs: Frames[]): void {
    try {
      const bytes = this.screen(piece, isLast);
      if (isLast || !this.next.parser.passesThrough(bytes)) {
        this.next = { ...this.next, parser: this.next.parser.clone() };
        for (const run of this.next.parser.read(bytes, isLast)) runs.push(run);
      } else {
        runs.push({ layout: this.raw as Layout, bytes });
      }
    } catch (error) {
      this.state = { ...this.state, opening: undefined, held: 0 };
      if (!isLast) this.refusal = error;
      throw error;
    }
  }

  /**
   * Throws if the bytes are a known file type or text, and otherwise returns the bytes that can be parsed now. The first
   * bytes of a stream are held back while they may still turn out to be MP3, AAC, or text.
   */
  private screen(piece: Uint8Array, isLast: boolean): Uint8Array {
    const { parser, opening, held } = this.state;
    if (!opening) {
      if (this.detect) checkNoFile(signedKind(piece));
      return piece;
    }
    const start = withoutTags(joinBytes(opening, piece));
    if (!this.detect) {
      if (piece.length > 0) this.next = { parser, opening: undefined, held: 0 };
      return isWav(start) ? start : piece;
    }
    const isShort = !isLast && start.length < TEXT_BYTES;
    const mayBeText = this.expectsText && isPrintable(start);
    const mayBeFramed = !isLast && framedKind(start) === '';
    checkNoFile(recognize(start) ?? (held > 0 ? undefined : signedKind(piece)));
    // Quiet 8-bit audio is often printable, so only wider samples can be told from text by their bytes alone.
    const isWide = this.raw !== undefined && SAMPLE_BYTES[this.raw.encoding] > 1;
    checkNoText(start, !isShort && (mayBeText || (isWide && isVariedText(start))));
    // Bytes that may begin an MP3 or AAC frame are normally held back. G.711 is passed on at once, and is refused later
    // if it proves to be compressed. Quiet G.711 often resembles a frame header, and holding it back would add delay to
    // a phone call.
    const isHeld = (mayBeText && isShort) || (mayBeFramed && !isG711(this.raw?.encoding));
    const passed = opening.length - held;
    this.next = {
      parser,
      opening: isShort || mayBeFramed ? start.slice() : undefined,
      held: isHeld ? start.length - passed : 0,
    };
    return isHeld ? NO_BYTES : start.subarray(passed);
  }

  private checkArrayType(data: unknown, bytes: Uint8Array): void {
    if (!ArrayBuffer.isView(data) || isTyped(data, 'Uint8Array') || isTyped(data, 'DataView')) return;
    const layout = this.state.parser.layout ?? this.raw;
    const format = layout ? `${layout.encoding}${layout.littleEndian ? '' : 'be'}` : 'wav';
    const { name } = ARRAYS[format as Format] ?? Uint8Array;
    if (!isTyped(data, name) && !isWav(bytes) && !(this.detect && recognize(bytes)))
      throw new BinfoldError(
        'invalid-audio',
        `data is ${show(data)}, but the format is '${format}'. Pass bytes or ${name}s, or set format to match the data.`,
        { option: 'format', choices: FORMATS.filter((each) => isTyped(data, ARRAYS[each].name)) },
      );
  }

  private readChannels(data: AudioInput): Frames {
    const channels = checkSignal(data, 'data');
    const { length } = channels[0];
    const sampleRate = isAudioBuffer(data) ? data.sampleRate : (this.raw?.sampleRate ?? 0);
    const samples = allocate(Float32Array, length * channels.length);
    interleave(samples, 0, channels, 0, length, 'float32');
    return { layout: rawLayout('float32', channels.length, sampleRate), bytes: new Uint8Array(samples.buffer) };
  }
}
