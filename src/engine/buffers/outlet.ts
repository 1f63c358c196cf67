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
  /** The length of the views in each slot, or 0 if the slot is free. */
  private readonly lengths = times(VIEW_SLOTS, () => 0);

  constructor(
    private readonly kernels: Kernels,
    readonly addresses: readonly number[],
  ) {
    const none = new Float32Array(0);
    this.views = times(addresses.length * VIEW_SLOTS, () => none);
  }

  copyOut(outputs: Channels, start: number, frames: number): void {
    const slot = this.slotFor(frames);
    for (let channel = 0; channel < outputs.length; channel++) {
      const address = this.addresses[channel];
      if (slot === VIEW_SLOTS) {
        copyFrames(outputs[channel], start, this.kernels.samples, address, frames);
        continue;
      }
      const at = channel * VIEW_SLOTS + slot;
      // A view is empty before its first use. It also becomes empty when the WebAssembly memory grows.
      if (this.views[at].length === 0) this.views[at] = this.kernels.samples.subarray(address, address + frames);
      outputs[channel].set(this.views[at], start);
    }
  }

  /** Returns the slot of the views with this length, or `VIEW_SLOTS` if other lengths have taken all slots. */
  private slotFor(frames: number): number {
    const { lengths } = this;
    let slot = 0;
    while (slot < VIEW_SLOTS && lengths[slot] !== frames && lengths[slot] !== 0) slot++;
    if (slot < VIEW_SLOTS) lengths[slot] = frames;
    return slot;
  }
}
