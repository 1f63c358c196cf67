import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import type { Routing } from '../../model/routing.js';
import { addShare } from '../../pcm/downmix.js';
import { FrameQueue } from '../frame-queue.js';

/**
 * Blends a filter's input (the dry signal) into its output (the wet signal): `(1 - mix) * dry + mix * wet`.
 *
 * The dry signal is delayed by the filter's latency, so that the two stay aligned. The filter must have as many inputs
 * as outputs, or convert between mono and stereo. From mono to stereo, the dry signal feeds both outputs. From stereo
 * to mono, its two channels are averaged, as in Web Audio.
 */
export class DryWetMixer {
  /** The delayed dry signal, with one channel for each output. Between calls, it holds `delay` frames. */
  private readonly dry: FrameQueue;

  constructor(
    private readonly routing: Routing,
    private readonly delay: number,
    maxFramesPerCall: number,
  ) {
    this.dry = FrameQueue.delayed(routing.outputs, delay, maxFramesPerCall);
  }

  /**
   * Appends `frames` frames from index `start` to the dry signal. A stereo filter may receive a mono input. With
   * `upmix`, that input feeds both channels. As in the filter, a sample that is not finite counts as silence.
   */
  pushDry(inputs: Channels, start: number, frames: number, upmix: boolean): void {
    const { dry, routing } = this;
    const at = dry.reserve(frames);
    const isShared = routing.inputs !== routing.outputs || (upmix && inputs.length === 1);
    dry.push(NO_CHANNELS, 0, frames);
    for (let output = 0; output < routing.outputs; output++) {
      const target = dry.channels[output];
      if (isShared) {
        for (let input = 0; input < inputs.length; input++)
          addShare(target, at, inputs[input], start, frames, inputs.length);
      } else if (output < inputs.length) {
        addShare(target, at, inputs[output], start, frames, 1);
      }
    }
  }

  /**
   * Blends the oldest `frames` frames of the dry signal into `outputs`, which hold the wet signal from index `start`.
   * `mix` has one value for each frame of `outputs`, or a single value for all of them.
   */
  blend(outputs: Channels, start: number, frames: number, mix: Float32Array): void {
    const stride = mix.length > 1 ? 1 : 0;
    const offset = this.dry.start - start;
    for (let channel = 0; channel < outputs.length; channel++) {
      const wet = outputs[channel];
      const dry = this.dry.channels[channel];
      for (let frame = start; frame < start + frames; frame++) {
        // Clamp the value to the range 0 to 1, because a signal that is connected to the parameter can have any value.
        // NaN counts as 1, the default.
        const value = mix[frame * stride];
        const share = value < 1 ? Math.max(0, value) : 1;
        wet[frame] = (1 - share) * dry[frame + offset] + share * wet[frame];
      }
    }
    this.dry.dropOldest(frames);
  }

  /** Advances the dry signal over frames during which the browser did not run the node. */
  skip(frames: number): void {
    const missed = Math.min(frames, this.delay);
    this.dry.dropOldest(missed);
    this.dry.push(NO_CHANNELS, 0, missed);
  }
}
