import { type Channels, copyChannels } from '../../model/channels.js';
import { createArray, encodeChannel, type Format } from '../../pcm/formats.js';
import { decodeChannel, rawLayout } from '../../pcm/samples.js';
import { times } from '../../shared/arithmetic.js';
import type { Bridge, BridgeCallback } from '../bridge.js';
import type { ChunkOutput } from './recorder.js';

/**
 * Makes the output of a capture: its input at the rate and precision of the chunks, converted back to the context's
 * rate. The bridge has engines of its own, so a flush or a pre-roll of the chunks never changes the output's delay.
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
    // The first call may build the decoder's table, which must not happen in a render quantum.
    this.roundToFormat(this.block, 0, 0);
  }

  process(inputs: Channels, start: number, frames: number): void {
    this.bridge.process(inputs, start, frames, this.block, this.roundToFormat);
  }

  play(outputs: Channels, start: number, frames: number): void {
    copyChannels(outputs, start, this.block, 0, frames);
  }
}
