import { isTyped, show } from '../checks.js';
import { refuseAudio } from './audio.js';
import { ARRAYS, type Format } from './formats.js';
import { deinterleave, ENCODINGS, refuseBytes, viewBytes } from './samples.js';

/** Turns bytes that were cut anywhere into whole frames. */
export class FrameReader {
  private readonly frameBytes: number;
  /** The start of a frame whose end has not come. */
  private held = new Uint8Array(0);

  constructor(
    private readonly format: Format,
    private readonly channels: number,
  ) {
    this.frameBytes = channels * ENCODINGS[format].bytes;
  }

  /** Checks `data`, and says how many frames it would complete. */
  measure(data: unknown): { bytes: Uint8Array; frames: number } {
    const { name } = ARRAYS[this.format];
    const bytes = viewBytes(data) ?? refuseBytes('data', data);
    if (ArrayBuffer.isView(data) && ![name, 'Uint8Array', 'DataView'].some((kind) => isTyped(data, kind))) {
      refuseAudio(
        'data',
        `is ${show(data)}, but the player's format is '${this.format}'. Pass bytes or ${name}s, or create the player with the format that you have`,
      );
    }
    return { bytes, frames: Math.floor((this.held.length + bytes.length) / this.frameBytes) };
  }

  read(bytes: Uint8Array): Float32Array<ArrayBuffer>[] {
    let joined = bytes;
    if (this.held.length > 0) {
      joined = new Uint8Array(this.held.length + bytes.length);
      joined.set(this.held);
      joined.set(bytes, this.held.length);
    }
    this.held = joined.slice(joined.length - (joined.length % this.frameBytes));
    return deinterleave(joined, this.format, this.channels);
  }

  reset(): void {
    this.held = new Uint8Array(0);
  }
}
