import { times } from '../../arithmetic.js';
import type { Kernels } from '../../kernels/kernels.js';

/** One array for each channel. A channel that is missing counts as silence. */
export type Channels = readonly Float32Array[];

export const NO_CHANNELS: Channels = [];

/** Copies without making a view, since a view is garbage. */
export function copyFrames(
  target: Float32Array | Float64Array,
  targetStart: number,
  source: Float32Array | Float64Array,
  start: number,
  frames: number,
): void {
  if (frames === source.length) target.set(source, targetStart);
  else for (let frame = 0; frame < frames; frame++) target[targetStart + frame] = source[start + frame];
}

/** Where audio enters the kernels' memory. */
export class Inlet {
  readonly addresses: number[];

  constructor(
    private readonly kernels: Kernels,
    channels: number,
    readonly capacity: number,
  ) {
    this.addresses = times(channels, () => kernels.allocate(capacity));
  }

  fill(inputs: Channels, start: number, frames: number): void {
    const { kernels, addresses } = this;
    for (let channel = 0; channel < addresses.length; channel++) {
      const address = addresses[channel];
      if (channel < inputs.length) copyFrames(kernels.samples, address, inputs[channel], start, frames);
      else kernels.samples.fill(0, address, address + frames);
    }
  }
}
