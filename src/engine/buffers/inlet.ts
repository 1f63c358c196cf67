import type { Kernels } from '../../kernels/kernels.js';
import { type Channels, copyFrames } from '../../model/channels.js';
import { times } from '../../shared/arithmetic.js';

/** An engine's input buffers: one for each channel, in the kernels' memory. */
export class Inlet {
  readonly addresses: number[];

  constructor(
    private readonly kernels: Kernels,
    channels: number,
    readonly capacity: number,
  ) {
    this.addresses = times(channels, () => kernels.allocateShared(capacity));
  }

  /** Copies input into the buffers. A channel that `inputs` lacks is filled with zeros. */
  copyIn(inputs: Channels, start: number, frames: number): void {
    const { kernels, addresses } = this;
    for (let channel = 0; channel < addresses.length; channel++) {
      const address = addresses[channel];
      if (channel < inputs.length) copyFrames(kernels.samples, address, inputs[channel], start, frames);
      else kernels.samples.fill(0, address, address + frames);
    }
  }
}
