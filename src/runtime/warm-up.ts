import type { Channels } from '../model/channels.js';
import { times } from '../shared/arithmetic.js';
import { inSteps, type Steps } from '../shared/steps.js';

/** Enough frames for every part of a runtime's code to run at least once. */
export const WARM_UP_FRAMES = 512;

/**
 * Calls `render` with silence, once per step, before real audio arrives. The browser compiles code when it first runs,
 * and that could otherwise use up most of the time available for a render quantum.
 */
export function* warmUp(
  frames: number,
  maxFramesPerCall: number,
  channels: number,
  render: (silence: Channels, frames: number) => void,
): Steps<void> {
  const silence = times(channels, () => new Float32Array(maxFramesPerCall));
  yield* inSteps(frames, maxFramesPerCall, (first, end) => render(silence, end - first));
}
