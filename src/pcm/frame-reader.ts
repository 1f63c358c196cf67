import { isTyped, show } from '../checks.js';
import { refuseAudio } from './audio.js';
import { joinBytes, NO_BYTES, readBytes } from './bytes.js';
import { ARRAYS, type Format } from './formats.js';
import { deinterleave, rawLayout, SAMPLE_BYTES } from './samples.js';

/** 180 dB above full scale. */
const ABSURD_LEVEL = 1e9;

/** Integers that are read as floats are huge, or, where they are quiet, NaN half of the time. */
function checkFloats(samples: Float32Array): void {
  let [absurd, invalid] = [0, 0];
  for (let frame = 0; frame < samples.length; frame++) {
    const size = Math.abs(samples[frame]);
    if (size > ABSURD_LEVEL && size < Infinity) absurd = samples[frame];
    else if (Number.isNaN(size)) invalid++;
  }
  const isMostlyInvalid = invalid >= 8 && invalid > samples.length / 4 && invalid < samples.length;
  if (absurd === 0 && !isMostlyInvalid) return;
  refuseAudio(
    'data',
    `is no audio in the format 'float32': it holds ${absurd ? `a sample of ${absurd.toPrecision(1)}` : `NaN ${invalid} times`}. Set format to what the bytes are, such as 'int16'`,
  );
}

/** Turns bytes that were cut anywhere into whole frames. */
export class FrameReader {
  private readonly frameBytes: number;
  /** The start of a frame whose end has not come. */
  private held: Uint8Array = NO_BYTES;

  constructor(
    private readonly format: Format,
    private readonly channels: number,
  ) {
    this.frameBytes = channels * SAMPLE_BYTES[format];
  }

  /** Checks `data`, and says how many frames it would complete. */
  measure(data: unknown): { bytes: Uint8Array; frames: number } {
    const { name } = ARRAYS[this.format];
    const bytes = readBytes('data', data);
    if (ArrayBuffer.isView(data) && ![name, 'Uint8Array', 'DataView'].some((kind) => isTyped(data, kind))) {
      refuseAudio(
        'data',
        `is ${show(data)}, but the player's format is '${this.format}'. Pass bytes or ${name}s, or create the player with the format that you have`,
      );
    }
    return { bytes, frames: Math.floor((this.held.length + bytes.length) / this.frameBytes) };
  }

  read(bytes: Uint8Array): Float32Array<ArrayBuffer>[] {
    const joined = joinBytes(this.held, bytes);
    const whole = joined.length - (joined.length % this.frameBytes);
    const channels = deinterleave([
      { bytes: joined.subarray(0, whole), layout: rawLayout(this.format, this.channels) },
    ]);
    if (this.format === 'float32') for (const samples of channels) checkFloats(samples);
    this.held = joined.slice(whole);
    return channels;
  }

  reset(): void {
    this.held = NO_BYTES;
  }
}
