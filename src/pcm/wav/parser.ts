/**
 * A streaming parser for WAV files (RIFF, RIFX and RF64). The input may be split at any byte, and only a few bytes are
 * buffered between calls. A stream may contain several files in a row. The size in a header may be a placeholder,
 * because a streaming encoder does not know the length in advance.
 *
 * If the constructor is given a `raw` layout, bytes outside any WAV file are treated as samples in that layout.
 */

import { refuseFile } from '../../shared/errors.js';
import { refuseAudio } from '../audio.js';
import { joinBytes, NO_BYTES, textAt, viewOf } from '../bytes.js';
import { FORMATS } from '../formats.js';
import { type Frames, frameBytes, type Layout } from '../samples.js';
import { recognize } from '../signatures.js';
import { checkAlignment, FORMAT_BYTES, parseFormat, refuseTruncated, type WavLayout } from './format.js';
import { findMarker, isPlaceholderSize, isWav, MARKER_BYTES, mayBeHeader } from './markers.js';

/**
 * What the parser expects next:
 *
 * - `header`: the first 12 bytes of a file.
 * - `chunk`: the name and size of a chunk.
 * - `skip`: the body of a chunk that is ignored.
 * - `samples`: the body of a data chunk.
 * - `raw`: samples outside any file.
 * - `empty`: the bytes after a data chunk of size 0. That size may be real, or a placeholder with samples after it.
 * - `junk`: bytes after the last chunk.
 */
type State = 'header' | 'chunk' | 'skip' | 'samples' | 'raw' | 'empty' | 'junk';

/**
 * The most non-zero bytes that are tolerated after the last chunk. Some editors leave a few stray bytes there. A file
 * with more is refused, because those bytes are probably audio that a wrong size in the header leaves out.
 */
const MAX_JUNK = 1024;

export interface WavParserOptions {
  /** Whether to refuse a file whose sample values show that its header is wrong. Default `true`. */
  readonly detect?: boolean;
  /** If `true`, input that ends early is not an error, and its complete frames are yielded. Default `false`. */
  readonly allowTruncated?: boolean;
}

export class WavParser {
  private state: State;
  private held: Uint8Array = NO_BYTES;
  private format: WavLayout | undefined;
  private little = true;
  /**
   * The number of bytes left in the current chunk, or `Infinity` if its size is unknown. In the `junk` state, the
   * number of non-zero bytes that are still allowed.
   */
  private left = 0;
  private size = 0;
  private longSize = 0;
  private sampleBytes = 0;
  private hasData = false;
  /** The samples of a data chunk that came before the format chunk. */
  private early: Uint8Array | undefined;

  constructor(
    private readonly raw?: Layout,
    private readonly options: WavParserOptions = {},
  ) {
    this.state = raw ? 'raw' : 'header';
  }

  /** The layout of the current samples: `raw` outside a WAV file, and otherwise the layout from the latest header. */
  get layout(): Layout | undefined {
    return this.state === 'raw' ? this.raw : this.format;
  }

  /**
   * Returns whether `piece` is only whole frames of raw samples, so that the caller may use it without calling `read`.
   */
  passesThrough(piece: Uint8Array): boolean {
    return (
      this.state === 'raw' &&
      this.held.length === 0 &&
      piece.length % frameBytes(this.raw as Layout) === 0 &&
      !mayBeHeader(piece)
    );
  }

  /** Returns a copy of the parser. Reading with a copy leaves the original unchanged if the data is refused. */
  clone(): WavParser {
    return Object.assign(new WavParser(), this);
  }

  /**
   * Parses the next piece of the stream, and yields the whole frames that are now available. Where possible, they are
   * views of `piece` and not copies. Pass `isLast` with the final piece. No bytes are then kept for a later call, and
   * an incomplete file or frame causes an error.
   */
  *read(piece: Uint8Array, isLast = false): Generator<Frames> {
    // A WAV header at the start of a piece always begins a new file, even if the previous file is incomplete. Only the
    // start is checked here. A header in the middle of a piece is not noticed among raw samples, or inside a data chunk
    // of known size.
    const isInterrupted = piece.length >= MARKER_BYTES && mayBeHeader(piece);
    if (isInterrupted && (this.state === 'samples' || this.state === 'raw'))
      [this.state, this.held] = ['header', NO_BYTES];
    let bytes = joinBytes(this.held, piece);
    for (;;) {
      const { state } = this;
      const used = yield* this.step(bytes, isLast);
      bytes = bytes.subarray(used);
      if (used === 0 && state === this.state) break;
    }
    this.held = bytes.length > 0 ? new Uint8Array(bytes) : NO_BYTES;
    if (isLast && !this.options.allowTruncated) this.checkEnd();
  }

  /**
   * Parses as much of `bytes` as the current state covers, and returns the number of bytes consumed. A result of 0 with
   * no change of state means that the parser needs more input.
   */
  private *step(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
    switch (this.state) {
      case 'header':
        return this.readHeader(bytes);
      case 'chunk':
      case 'empty':
        return yield* this.readChunk(bytes, isLast);
      case 'skip':
        return this.pass(Math.min(this.left, bytes.length));
      case 'samples':
        return yield* this.readSamples(bytes, isLast);
      case 'raw':
        return yield* this.readRaw(bytes, isLast);
      case 'junk':
        return this.skipJunk(bytes);
    }
  }

  private readHeader(bytes: Uint8Array): number {
    if (bytes.length < MARKER_BYTES && mayBeHeader(bytes)) return 0;
    if (!mayBeHeader(bytes)) {
      const kind = recognize(bytes);
      refuseFile(
        isWav(bytes)
          ? 'The file is a RIFF file, but not WAV. Export the audio as WAV.'
          : `The bytes do not begin with a WAV header. ${kind ? `They are ${kind}: convert them to WAV` : "If they are raw samples, state their format and sampleRate instead of 'wav'"}.`,
        isWav(bytes) || kind ? undefined : { option: 'format', choices: FORMATS },
      );
    }
    Object.assign(this, { state: 'chunk', format: undefined, size: 0, longSize: 0, hasData: false });
    this.little = textAt(bytes, 0) !== 'RIFX';
    return MARKER_BYTES;
  }

  private *readChunk(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
    if (bytes.length < (isLast ? 1 : MARKER_BYTES + 1) && this.hasData) return 0;
    if (bytes.length < 8 && !this.hasData) return 0;
    const name = textAt(bytes, 0);
    // A chunk of odd size should be followed by a padding byte, but some encoders omit it.
    if (this.size % 2 === 1) {
      this.size = 0;
      if (!/^(data|fmt |LIST|fact|RIFF|id3 )/.test(name)) return 1;
    }
    if (bytes.length >= MARKER_BYTES && mayBeHeader(bytes)) return this.enter('header', 0);
    const size = bytes.length < 8 ? Infinity : viewOf(bytes).getUint32(4, this.little);
    if (this.hasData && this.format) return this.readTrailer(name, size, bytes);
    const wanted = name === 'fmt ' || name === 'ds64' ? Math.min(size, FORMAT_BYTES) : 0;
    if (bytes.length < 8 + wanted) return 0;
    const body = bytes.subarray(8, 8 + wanted);
    if (name === 'ds64' && size >= 16) this.longSize = Number(viewOf(body).getBigUint64(8, true));
    if (name === 'fmt ') this.format = parseFormat(body, this.little);
    if (name === 'data') return this.beginData(bytes, size);
    if (this.format && this.early) {
      this.checkWhole(this.early.length);
      yield this.frames(this.early.subarray(0, this.early.length - (this.early.length % frameBytes(this.format))));
      this.early = undefined;
    }
    return this.enter('skip', size) + 8;
  }

  private beginData(bytes: Uint8Array, stated: number): number {
    const isLong = stated === 0xffffffff && this.longSize > 0 && this.longSize < 2 ** 53;
    const size = isLong ? this.longSize : isPlaceholderSize(stated) ? Infinity : stated;
    this.hasData = true;
    this.sampleBytes = 0;
    if (this.format) {
      const frames = size > 0 && size < Infinity ? Math.floor(size / frameBytes(this.format)) : undefined;
      this.format = { ...this.format, frames };
      return this.enter(size === 0 ? 'empty' : 'samples', size) + 8;
    }
    if (bytes.length < 8 + size) refuseTruncated('its samples come before any format chunk, and are incomplete');
    this.early = new Uint8Array(bytes.subarray(8, 8 + size));
    return this.enter('skip', size) + 8;
  }

  /** Handles the bytes after a data chunk. They may be another chunk, more samples, tags or junk. */
  private readTrailer(name: string, size: number, bytes: Uint8Array): number {
    if (/^[ -~]{4}$/.test(name) && size < (/^(LIST|id3 |JUNK)$/i.test(name) ? Infinity : 2 ** 24)) {
      // Some encoders write a separate data chunk for each packet.
      return name === 'data' ? this.beginData(bytes, size) : this.enter('skip', size) + 8;
    }
    if (this.state === 'empty') return this.enter('samples', Infinity);
    if (/^(ID3|TAG|APETAGEX)/.test(textAt(bytes, 0, 8))) return this.enter('junk', Infinity);
    return this.enter(this.raw ? 'raw' : 'junk', MAX_JUNK);
  }

  private *readSamples(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
    const size = frameBytes(this.format as Layout);
    let end = Math.min(this.left, bytes.length);
    let isWhole = end === this.left;
    if (this.left === Infinity) {
      end = findMarker(bytes);
      isWhole = bytes.length - end >= MARKER_BYTES;
      if (isLast && !isWhole) end = bytes.length;
    }
    // In 8-bit mono of unknown length, a final zero byte may be the padding of an odd-sized chunk. Hold that byte back
    // until more bytes arrive. Played as a sample, it would be a click at negative full scale.
    const mayBePad = this.left === Infinity && size === 1 && (this.sampleBytes + end) % 2 === 0 && bytes[end - 1] === 0;
    const used = mayBePad ? end - 1 : end - (end % size);
    this.sampleBytes += used;
    if (used > 0) yield this.frames(bytes.subarray(0, used));
    if (this.left < Infinity) {
      if (isWhole) this.checkWhole(this.size);
      return this.pass(isWhole ? end : used);
    }
    if (!isWhole && !isLast) return used;
    // A single leftover zero is the padding of an odd-sized chunk, not part of a frame.
    if (end - used > 1 || bytes[used] !== 0) this.checkWhole(end);
    return this.enter('chunk', 0) + end;
  }

  private *readRaw(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
    const layout = this.raw as Layout;
    if (bytes.length >= MARKER_BYTES && mayBeHeader(bytes)) return this.enter('header', 0);
    if (mayBeHeader(bytes) && !isLast) return 0;
    const used = bytes.length - (bytes.length % frameBytes(layout));
    if (used > 0) yield { layout, bytes: bytes.subarray(0, used) };
    return used;
  }

  private skipJunk(bytes: Uint8Array): number {
    const end = findMarker(bytes);
    for (let at = 0; at < end; at++) if (bytes[at] !== 0) this.left--;
    if (this.left < 0)
      refuseFile(
        'The WAV file has more data than its header states, so audio would be lost. Export it again, or fix the sizes in its header.',
      );
    return bytes.length - end >= MARKER_BYTES ? this.enter('chunk', 0) + end : end;
  }

  private frames(bytes: Uint8Array): Frames {
    const layout = this.format as WavLayout;
    if (this.options.detect ?? true) checkAlignment(bytes, layout);
    return { layout, bytes };
  }

  /** Changes the state. Always returns 0, so that a caller can return the result as the number of bytes consumed. */
  private enter(state: State, size: number): 0 {
    this.state = state;
    this.left = size;
    this.size = size;
    return 0;
  }

  /** Consumes `bytes` bytes of the current chunk, and returns that number. */
  private pass(bytes: number): number {
    this.left -= bytes;
    if (this.left === 0) this.state = 'chunk';
    return bytes;
  }

  private checkWhole(bytes: number): void {
    if (bytes % frameBytes(this.format as Layout) !== 0 && !this.options.allowTruncated)
      refuseTruncated('its data ends in the middle of a frame');
  }

  private checkEnd(): void {
    const { state, size, left } = this;
    if (state === 'raw' && this.held.length > 0)
      refuseAudio(
        'The audio',
        `ends in the middle of a frame, with ${this.held.length} of its bytes. Check its format and channels`,
      );
    if (state === 'raw' || (state === 'header' && this.held.length === 0)) return;
    if (state === 'samples')
      refuseTruncated(`its data should hold ${size} bytes, but ends after ${size - left + this.held.length}`);
    if (state === 'header' || !this.format || !this.hasData)
      refuseTruncated(`it ends before its ${this.format && state !== 'header' ? 'data' : 'format'} chunk`);
  }
}
