import type { Channels } from '../model/channels.js';
import { times } from '../shared/arithmetic.js';
import { inSteps, type Steps } from '../shared/steps.js';

/** Enough for all of a runtime's code to have run. */
export const WARM_UP_FRAMES = 512;

/** Code is compiled when it is first run, which takes most of a quantum. So `render` gets silence first, a call in each step. */
export function* warmUp(
  frames: number,
  maxFramesPerCall: number,
  channels: number,
  render: (silence: Channels, frames: number) => void,
): Steps<void> {
  const silence = times(channels, () => new Float32Array(maxFramesPerCall));
  yield* inSteps(frames, maxFramesPerCall, (first, end) => render(silence, end - first));
}
