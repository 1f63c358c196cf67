import type { Kernels } from '../../kernels/kernels.js';
import { type Channels, copyFrames } from '../../model/channels.js';
import { times } from '../../shared/arithmetic.js';

/** Steady calls give only a few output lengths, and neighbouring ones. */
const VIEW_SLOTS = 8;

/** Where audio leaves the kernels' memory. It keeps a few views, because a bulk copy needs one. */
export class Outlet {
  private readonly views: (Float32Array | Float64Array)[];

  constructor(
    private readonly kernels: Kernels,
    readonly addresses: readonly number[],
  ) {
    const none = new Float32Array(0);
    this.views = times(addresses.length * VIEW_SLOTS, () => none);
  }

  copyOut(outputs: Channels, start: number, frames: number): void {
    const { samples } = this.kernels;
    for (let channel = 0; channel < outputs.length; channel++) {
      const address = this.addresses[channel];
      const slot = channel * VIEW_SLOTS + ((frames + (frames >> 5)) % VIEW_SLOTS);
      // Empty until first used, and again once memory has grown.
      if (this.views[slot].length === 0) this.views[slot] = samples.subarray(address, address + frames);
      if (this.views[slot].length === frames) outputs[channel].set(this.views[slot], start);
      else copyFrames(outputs[channel], start, samples, address, frames);
    }
  }
}
