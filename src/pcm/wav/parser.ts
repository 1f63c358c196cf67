/**
 * Reads RIFF, RIFX and RF64 from bytes that were cut anywhere, and holds only a few of them. A header may come
 * again, and its sizes may be placeholders. Given a `raw` layout, it takes what is no WAV for samples in that.
 */

import { refuseFile } from '../../shared/errors.js';
import { refuseAudio } from '../audio.js';
import { joinBytes, NO_BYTES, textAt, viewOf } from '../bytes.js';
import { type Frames, frameBytes, type Layout } from '../samples.js';
import { recognize } from '../signatures.js';
import { checkAlignment, FORMAT_BYTES, parseFormat, refuseTruncated, type WavLayout } from './format.js';
import { findMarker, isPlaceholderSize, isWav, MARKER_BYTES, mayBeHeader } from './markers.js';

/** What the next bytes are. `empty` follows a data chunk of size 0, which may be true or a placeholder. */
type State = 'header' | 'chunk' | 'skip' | 'samples' | 'raw' | 'empty' | 'junk';

/** Editors leave a little behind the last chunk. More than this, zeros aside, is audio that the header does not count. */
const MAX_JUNK = 1024;

export class WavParser {
  private state: State;
  private held: Uint8Array = NO_BYTES;
  private format: WavLayout | undefined;
  private little = true;
  /** Bytes left of the present chunk, or that junk may still have. Infinite where its size is not known. */
  private left = 0;
  private size = 0;
  private longSize = 0;
  private sampleBytes = 0;
  private hasData = false;
  /** Samples that came before their format. */
  private early: Uint8Array | undefined;

  constructor(private readonly raw?: Layout) {
    this.state = raw ? 'raw' : 'header';
  }

  /** The layout of the latest header, or of raw samples. */
  get layout(): Layout | undefined {
    return this.state === 'raw' ? this.raw : this.format;
  }

  /** Whether `piece` is whole frames of raw samples, so that reading it would change nothing. */
  passesThrough(piece: Uint8Array): boolean {
    return (
      this.state === 'raw' &&
      this.held.length === 0 &&
      piece.length % frameBytes(this.raw as Layout) === 0 &&
      !mayBeHeader(piece)
    );
  }

  /** A copy to read with, so that a refusal leaves this one as it was. */
  clone(): WavParser {
    return Object.assign(new WavParser(), this);
  }

  /** The frames that `piece` completes, as views of it. With `isLast`, nothing is held, and a file that was cut is refused. */
  *read(piece: Uint8Array, isLast = false): Generator<Frames> {
    // Raw samples and counted ones are not searched, but a header that begins a piece is seen.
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
    if (isLast) this.checkEnd();
  }

  /** Returns the bytes used. With none used and no change of state, it waits for more. */
  private *step(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
    switch (this.state) {
      case 'header':
        return this.parseHeader(bytes);
      case 'chunk':
      case 'empty':
        return yield* this.readChunk(bytes, isLast);
      case 'skip':
        return this.pass(Math.min(this.left, bytes.length));
      case 'samples':
        return yield* this.checkSamples(bytes, isLast);
      case 'raw':
        return yield* this.parseRaw(bytes, isLast);
      case 'junk':
        return this.skipJunk(bytes);
    }
  }

  private parseHeader(bytes: Uint8Array): number {
    if (bytes.length < MARKER_BYTES && mayBeHeader(bytes)) return 0;
    if (!mayBeHeader(bytes)) {
      const kind = recognize(bytes);
      refuseFile(
        isWav(bytes)
          ? 'The file is RIFF, but no WAV. Export the audio as WAV.'
          : `The bytes do not begin with a WAV header. ${kind ? `They are ${kind}: convert them to WAV` : "If they are bare samples, give their format and sampleRate in place of 'wav'"}.`,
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
    // An odd chunk is padded with a zero, which some writers forget.
    if (this.size % 2 === 1) {
      this.size = 0;
      if (!/^(data|fmt |LIST|fact|RIFF|id3 )/.test(name)) return 1;
    }
    if (bytes.length >= MARKER_BYTES && mayBeHeader(bytes)) return this.enter('header', 0);
    const size = bytes.length < 8 ? Infinity : viewOf(bytes).getUint32(4, this.little);
    if (this.hasData && this.format) return this.parseTrailer(name, size, bytes);
    const wanted = name === 'fmt ' || name === 'ds64' ? Math.min(size, FORMAT_BYTES) : 0;
    if (bytes.length < 8 + wanted) return 0;
    const body = bytes.subarray(8, 8 + wanted);
    if (name === 'ds64' && size >= 16) this.longSize = Number(viewOf(body).getBigUint64(8, true));
    if (name === 'fmt ') this.format = parseFormat(body, this.little);
    if (name === 'data') return this.beginData(bytes, size);
    if (this.format && this.early) {
      this.checkWhole(this.early.length);
      yield this.frames(this.early);
      this.early = undefined;
    }
    return this.enter('skip', size) + 8;
  }

  private beginData(bytes: Uint8Array, stated: number): number {
    const isLong = stated === 0xffffffff && this.longSize > 0 && this.longSize < 2 ** 53;
    const size = isLong ? this.longSize : isPlaceholderSize(stated) ? Infinity : stated;
    this.hasData = true;
    this.sampleBytes = 0;
    if (this.format) return this.enter(size === 0 ? 'empty' : 'samples', size) + 8;
    if (bytes.length < 8 + size) refuseTruncated('its samples come before any format chunk, and are not all there');
    this.early = new Uint8Array(bytes.subarray(8, 8 + size));
    return this.enter('skip', size) + 8;
  }

  /** What follows the samples. */
  private parseTrailer(name: string, size: number, bytes: Uint8Array): number {
    if (/^[ -~]{4}$/.test(name) && size < (/^(LIST|id3 |JUNK)$/i.test(name) ? Infinity : 2 ** 24)) {
      // Some writers put each packet in a chunk of its own.
      return name === 'data' ? this.beginData(bytes, size) : this.enter('skip', size) + 8;
    }
    if (this.state === 'empty') return this.enter('samples', Infinity);
    if (/^(ID3|TAG|APETAGEX)/.test(textAt(bytes, 0, 8))) return this.enter('junk', Infinity);
    return this.enter(this.raw ? 'raw' : 'junk', MAX_JUNK);
  }

  private *checkSamples(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
    const size = frameBytes(this.format as Layout);
    let end = Math.min(this.left, bytes.length);
    let isWhole = end === this.left;
    if (this.left === Infinity) {
      end = findMarker(bytes);
      isWhole = bytes.length - end >= MARKER_BYTES;
      if (isLast && !isWhole) end = bytes.length;
    }
    // Where a frame is a byte, the zero that pads an odd chunk would be a sample at negative full scale.
    const mayBePad = this.left === Infinity && size === 1 && (this.sampleBytes + end) % 2 === 0 && bytes[end - 1] === 0;
    const used = mayBePad ? end - 1 : end - (end % size);
    this.sampleBytes += used;
    if (used > 0) yield this.frames(bytes.subarray(0, used));
    if (this.left < Infinity) {
      if (isWhole) this.checkWhole(this.size);
      return this.pass(used);
    }
    if (!isWhole && !isLast) return used;
    // A lone zero is the pad of an odd chunk.
    if (end - used > 1 || bytes[used] !== 0) this.checkWhole(end);
    return this.enter('chunk', 0) + end;
  }

  private *parseRaw(bytes: Uint8Array, isLast: boolean): Generator<Frames, number> {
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
        'The WAV file goes on after the samples that its header counts, so audio would be lost. Export it again, or mend its sizes with an editor.',
      );
    return bytes.length - end >= MARKER_BYTES ? this.enter('chunk', 0) + end : end;
  }

  private frames(bytes: Uint8Array): Frames {
    const layout = this.format as WavLayout;
    checkAlignment(bytes, layout);
    return { layout, bytes };
  }

  /** Returns 0, the bytes that a change of state uses. */
  private enter(state: State, size: number): 0 {
    this.state = state;
    this.left = size;
    this.size = size;
    return 0;
  }

  private pass(bytes: number): number {
    this.left -= bytes;
    if (this.left === 0) this.state = 'chunk';
    return bytes;
  }

  private checkWhole(bytes: number): void {
    if (bytes % frameBytes(this.format as Layout) !== 0) refuseTruncated('its data ends in the middle of a frame');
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
