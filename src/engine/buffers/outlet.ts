import type { Kernels } from '../../kernels/kernels.js';
import { type Channels, copyFrames } from '../../model/channels.js';
import { times } from '../../shared/arithmetic.js';

/** The number of cached views for each channel. Calls of a constant length give only a few output lengths. */
const VIEW_SLOTS = 8;

/**
 * Copies an engine's output out of the kernels' memory. A fast copy with `set` needs a typed-array view of the exact
 * length, and creating a view allocates, so a few views are cached.
 */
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
      // A view is empty before its first use. It also becomes empty when the WebAssembly memory grows.
      if (this.views[slot].length === 0) this.views[slot] = samples.subarray(address, address + frames);
      if (this.views[slot].length === frames) outputs[channel].set(this.views[slot], start);
      else copyFrames(outputs[channel], start, samples, address, frames);
    }
  }
}
