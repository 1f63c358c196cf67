import { allocate } from '../shared/allocate.js';
import { isTyped, show } from '../shared/checks.js';
import { type AudioInput, isAudioBuffer, readSignal, refuseAudio, roundToSingle } from './audio.js';
import { type Bytes, joinBytes, NO_BYTES, readBytes, viewOf } from './bytes.js';
import { ARRAYS, type Format, interleave } from './formats.js';
import { type Frames, type Layout, rawLayout } from './samples.js';
import { adviseOn } from './signatures.js';
import { MARKER_BYTES, mayBeHeader } from './wav/markers.js';
import { WavParser } from './wav/parser.js';

/** 180 dB above full scale. */
const ABSURD_LEVEL = 1e9;

/** Integers that are read as floats are huge, or, where they are quiet, NaN half of the time. */
function checkFloats(bytes: Uint8Array): void {
  const [view, count] = [viewOf(bytes), bytes.length / 4];
  let [absurd, invalid] = [0, 0];
  for (let at = 0; at < bytes.length; at += 4) {
    const size = Math.abs(view.getFloat32(at, true));
    if (size > ABSURD_LEVEL && size < Infinity) absurd = size;
    else if (Number.isNaN(size)) invalid++;
  }
  if (absurd === 0 && !(invalid >= 8 && invalid > count / 4 && invalid < count)) return;
  refuseAudio(
    'data',
    `is no audio in the format 'float32': it holds ${absurd ? `a sample of ${absurd.toPrecision(1)}` : `NaN ${invalid} times`}. Set format to what the bytes are, such as 'int16'`,
  );
}

/** Samples in the stated format, or their bytes cut anywhere; WAV, whole or in pieces; or an array for each channel. */
export type PcmData = Bytes | AudioInput;

/**
 * Turns incoming data into whole frames, for the player and the converter. `read` changes nothing,
 * so that its caller may still refuse what it finds; `commit` then does.
 */
export class FrameReader {
  private parser: WavParser;
  private next: WavParser;
  /** The first few bytes, which tell compressed audio. */
  private opening: Uint8Array = NO_BYTES;
  private nextOpening: Uint8Array = NO_BYTES;

  /** Without a `raw` layout, the bytes must be WAV. */
  constructor(private readonly raw: Layout | undefined) {
    this.parser = new WavParser(raw);
    this.next = this.parser;
  }

  /** The layout of the latest header that has been read, or of raw samples. */
  get layout(): Layout | undefined {
    return this.next.layout;
  }

  /** If it throws, `runs` has the frames that came before the fault. */
  read(given: unknown, runs: Frames[] = []): Frames[] {
    const { parser, raw } = this;
    const data = this.parser.layout?.encoding === 'float32' ? roundToSingle(given) : given;
    this.next = parser;
    this.nextOpening = this.opening;
    if (!ArrayBuffer.isView(data) && (Array.isArray(data) || isAudioBuffer(data)))
      return [this.readChannels(data as AudioInput)];
    const bytes = readBytes('data', data);
    this.checkKind(data, bytes);
    if (parser.passesThrough(bytes)) runs.push({ layout: raw as Layout, bytes });
    else this.parse(bytes, false, runs);
    if (raw?.encoding === 'float32') for (const run of runs) if (run.layout === raw) checkFloats(run.bytes);
    return runs;
  }

  /** The last frames. Bytes that end within a frame or a file are refused. */
  readEnd(runs: Frames[] = []): Frames[] {
    this.parse(NO_BYTES, true, runs);
    return runs;
  }

  /** The last whole frames, wherever the bytes were cut. */
  readRest(): Frames[] {
    const runs: Frames[] = [];
    try {
      this.readEnd(runs);
    } catch {
      // What came before the cut is in the runs.
    }
    return runs;
  }

  /** A reader for the next stream, which this one can take over from. */
  fresh(): FrameReader {
    return new FrameReader(this.raw);
  }

  commit(source: FrameReader = this): void {
    this.parser = source.next;
    this.next = source.next;
    this.opening = source.nextOpening;
  }

  reset(): void {
    this.parser = new WavParser(this.raw);
    this.next = this.parser;
    this.opening = NO_BYTES;
  }

  private parse(bytes: Uint8Array, isLast: boolean, runs: Frames[]): void {
    this.next = this.parser.clone();
    for (const run of this.next.read(bytes, isLast)) runs.push(run);
  }

  private checkKind(data: unknown, bytes: Uint8Array): void {
    if (this.opening.length < MARKER_BYTES) {
      const start = joinBytes(this.opening, bytes);
      const advice = adviseOn(start);
      if (advice) refuseAudio('The bytes', `are compressed. ${advice}`);
      this.nextOpening = start.slice(0, MARKER_BYTES);
    }
    if (!ArrayBuffer.isView(data) || isTyped(data, 'Uint8Array') || isTyped(data, 'DataView')) return;
    const format = (this.parser.layout ?? this.raw)?.encoding ?? 'wav';
    const { name } = ARRAYS[format as Format] ?? Uint8Array;
    if (isTyped(data, name) || (bytes.length >= MARKER_BYTES && mayBeHeader(bytes))) return;
    refuseAudio(
      'data',
      `is ${show(data)}, but the format is '${format}'. Pass bytes or ${name}s, or set format to what you have`,
    );
  }

  private readChannels(data: AudioInput): Frames {
    const channels = readSignal(data, 'data');
    const { length } = channels[0];
    const sampleRate = isAudioBuffer(data) ? data.sampleRate : (this.raw?.sampleRate ?? 0);
    const samples = allocate(Float32Array, length * channels.length);
    interleave(samples, 0, channels, 0, length, 'float32');
    return { layout: rawLayout('float32', channels.length, sampleRate), bytes: new Uint8Array(samples.buffer) };
  }
}
