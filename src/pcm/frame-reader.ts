import { allocate } from '../shared/allocate.js';
import { isTyped, show } from '../shared/checks.js';
import { type AudioInput, checkSignal, isAudioBuffer, refuseAudio, roundToSingle } from './audio.js';
import { type Bytes, checkBytes, joinBytes, NO_BYTES, textAt } from './bytes.js';
import { checkAreFloats, checkFullScale } from './float-levels.js';
import { ARRAYS, type Format, interleave } from './formats.js';
import { type Frames, type Layout, rawLayout } from './samples.js';
import { framedKind, recognize, SIGNATURE_BYTES, signedKind, withoutTags } from './signatures.js';
import { isWav } from './wav/markers.js';
import { WavParser } from './wav/parser.js';

/** Samples in the stated format, or their bytes cut anywhere; WAV, whole or in pieces; or an array for each channel. */
export type PcmData = Bytes | AudioInput;

export const DECODING_ADVICE =
  "Ask for PCM or WAV, or decode the audio with decodeAudioData or WebCodecs' AudioDecoder";

/** A service's error, in place of its audio. */
const TEXT = /^\s*(\{\s*"\w+"\s*:|<!doctype|<html|<\?xml)/i;

interface State {
  readonly parser: WavParser;
  /** The stream's bytes, for as long as they may yet turn out to be no PCM. */
  readonly opening: Uint8Array | undefined;
  /** How many of those the parser has not been given. */
  readonly held: number;
}

/**
 * Turns incoming data into whole frames, for the player and the converter. `read` takes nothing in,
 * so that its caller may still refuse what it finds; `commit` then does.
 */
export class FrameReader {
  /** Why the stream is no PCM. The rest of its bytes would be noise, so they are refused too, up to a WAV header. */
  refusal: unknown;
  private state!: State;
  private next!: State;

  /** Without a `raw` layout, the bytes must be WAV. With `clips`, what is far past full scale is refused. */
  constructor(
    private readonly raw: Layout | undefined,
    private readonly clips: boolean,
  ) {
    this.reset();
  }

  /** The layout of the latest header that has been read, or of raw samples. */
  get layout(): Layout | undefined {
    return this.next.parser.layout;
  }

  /** If it throws, `runs` has the frames that came before the fault. */
  read(given: unknown, runs: Frames[] = []): Frames[] {
    this.next = this.state;
    const data = this.layout?.encoding === 'float32' ? roundToSingle(given) : given;
    if (ArrayBuffer.isView(data) || !(Array.isArray(data) || isAudioBuffer(data))) {
      const bytes = checkBytes('data', data);
      if (this.refusal && !isTyped(data, 'Float32Array') && !isWav(bytes) && !signedKind(bytes)) throw this.refusal;
      this.checkArrayType(data, bytes);
      this.parse(bytes, false, runs);
    } else {
      if (this.state.held > 0) this.parse(NO_BYTES, true, runs);
      runs.push(this.readChannels(data as AudioInput));
    }
    for (const run of runs) {
      if (run.layout.encoding !== 'float32') continue;
      if (run.layout === this.raw) checkAreFloats(run);
      if (this.clips) checkFullScale(run);
    }
    return runs;
  }

  /** The last frames. Bytes that end within a frame or a file are refused; `runs` then has those that came. */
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
    this.next = { parser: new WavParser(this.raw), opening: NO_BYTES, held: 0 };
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

  /** Refuses what is no PCM, and returns the bytes that may go on. What begins as a frame of MP3 or AAC does waits for the next two. */
  private screen(piece: Uint8Array, isLast: boolean): Uint8Array {
    const { parser, opening, held } = this.state;
    const start = opening ? withoutTags(joinBytes(opening, piece)) : piece;
    const kind = opening ? recognize(start) : signedKind(piece);
    if (kind) refuseAudio('The bytes', `are ${kind}, and no PCM. ${DECODING_ADVICE}`);
    if (!opening) return piece;
    const text = textAt(start, 0, 80);
    if (TEXT.test(text)) refuseAudio('The bytes', `are text, ${show(text)}. Pass the audio in it, if there is any`);
    const isHeld = !isLast && framedKind(start) === '';
    const passed = opening.length - held;
    const isUndecided = isHeld || start.length < SIGNATURE_BYTES;
    this.next = { parser, opening: isUndecided ? start.slice() : undefined, held: isHeld ? start.length - passed : 0 };
    return isHeld ? NO_BYTES : start.subarray(passed);
  }

  private checkArrayType(data: unknown, bytes: Uint8Array): void {
    if (!ArrayBuffer.isView(data) || isTyped(data, 'Uint8Array') || isTyped(data, 'DataView')) return;
    const layout = this.state.parser.layout ?? this.raw;
    const format = layout ? `${layout.encoding}${layout.littleEndian ? '' : 'be'}` : 'wav';
    const { name } = ARRAYS[format as Format] ?? Uint8Array;
    if (!isTyped(data, name) && !isWav(bytes) && !recognize(bytes))
      refuseAudio(
        'data',
        `is ${show(data)}, but the format is '${format}'. Pass bytes or ${name}s, or set format to what you have`,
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
