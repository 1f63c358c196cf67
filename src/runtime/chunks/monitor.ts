import { type Channels, copyChannels } from '../../model/channels.js';
import { createArray, encodeChannel, type Format } from '../../pcm/formats.js';
import { decodeChannel, rawLayout } from '../../pcm/samples.js';
import { times } from '../../shared/arithmetic.js';
import type { Bridge, BridgeCallback } from '../bridge.js';
import type { ChunkOutput } from './recorder.js';

/**
 * Computes the audio output of a capture node. The input is resampled to the rate of the chunks, rounded to their
 * sample format, and resampled back to the context's rate. The resamplers in `bridge` are separate from the one that
 * makes the chunks. Flushing the chunks or delivering a pre-roll therefore never changes the output's delay.
 */
export class Monitor {
  /** The output for the latest call of `process`. */
  private readonly block: Channels;
  /** Encodes the samples as the chunks are encoded, and decodes them again. */
  private readonly roundToFormat: BridgeCallback;

  constructor(
    readonly bridge: Bridge,
    { channels, maxFramesPerCall }: ChunkOutput,
    format: Format,
  ) {
    this.block = times(channels, () => new Float32Array(maxFramesPerCall));
    const encoded = createArray(format, bridge.maxInnerFrames);
    const [view, layout] = [new DataView(encoded.buffer), rawLayout(format, 1)];
    this.roundToFormat = (inner, start, frames) => {
      for (let channel = 0; channel < channels; channel++) {
        encodeChannel(encoded, 0, 1, inner[channel], start, start + frames, format);
        decodeChannel(inner[channel], start, start + frames, view, 0, layout);
      }
      return true;
    };
    // Call it once now with no frames. The first call may build the decoder's lookup table, which would take too long
    // during rendering.
    this.roundToFormat(this.block, 0, 0);
  }

  process(inputs: Channels, start: number, frames: number): void {
    this.bridge.process(inputs, start, frames, this.block, this.roundToFormat);
  }

  play(outputs: Channels, start: number, frames: number): void {
    copyChannels(outputs, start, this.block, 0, frames);
  }
}
