/**
 * The errors for a recording that cannot be trusted. All have the code `invalid-audio`. The `option` tells a program
 * which fix applies. `name` is the parameter that holds the recording, such as `'input'`.
 */

import { refuseAudio } from '../pcm/audio.js';
import { BinfoldError } from '../shared/errors.js';

/** Whether `error` reports a fault that may not happen again, such as a cough. Another sweep may then succeed. */
export function isTransientFault(error: unknown): boolean {
  return error instanceof BinfoldError && ['sweeps', 'context', 'input.muted'].includes(error.option ?? '');
}

export function refuseSilence(name: string): never {
  if (name !== 'input' && name !== 'recording') refuseAudio(name, 'is silent. Pass the signal that was played', name);
  return refuseAudio(
    name,
    'is silent. Check that the right input and channel are chosen, connected and not muted',
    'input',
  );
}

export function refuseClipping(name: string): never {
  return refuseAudio(
    name,
    "is clipped. Turn down the sweep's amplitude, the volume or the input gain, and measure again",
    'amplitude',
  );
}

export function refuseNoSweep(name: string): never {
  return refuseAudio(
    name,
    'has sound, but no sweep was heard in it. Either the sweep did not reach the microphone, or too much noise hides it. Check that the right loudspeaker is on, and turn it up',
    'output',
  );
}

/** `finding` says how far the response is above the noise. */
export function refuseNoise(name: string, finding: string): never {
  return refuseAudio(
    name,
    `has too much noise: ${finding}. Play the sound louder or for a longer duration, move the microphone closer, or make the room quieter`,
    'duration',
  );
}

export function refuseDisagreement(name: string): never {
  return refuseAudio(
    name,
    'differs from one sweep to the next. There was a sound such as a cough or a knock, something moved, or audio was lost. Keep quiet and still, and measure again',
    'sweeps',
  );
}

export function refuseDisturbance(name: string): never {
  return refuseAudio(
    name,
    'has another sound besides the sweep, such as a cough or a knock. Keep quiet and measure again, with two sweeps if you can',
    'sweeps',
  );
}

/** `seconds` is how much later than expected the next sweep arrived. */
export function refuseLostFrames(name: string, seconds: number): never {
  return refuseAudio(
    name,
    `has a sweep that arrived ${Math.abs(1000 * seconds).toFixed(1)} ms too ${seconds < 0 ? 'early' : 'late'}, so audio was lost while it was played or recorded. Close other programs, or give the context latencyHint: 'playback', and measure again. If you passed a period to analyzeSweep, check that it is exact`,
    'context',
  );
}

export function refuseGap(name: string, seconds: number): never {
  return refuseAudio(
    name,
    `drops to silence for ${seconds.toPrecision(2)} s during a sweep. The microphone was muted, started late or lost audio. Wait until it is ready, and measure again`,
    'input.muted',
  );
}

export function refuseEnded(name: string): never {
  return refuseAudio(
    name,
    'ended before the sweeps did. The microphone was unplugged, stopped or taken by another program. Open it again, and measure again',
    'input.active',
  );
}

/** `latency` is in seconds. */
export function refuseLateSweep(name: string, latency: number): never {
  return refuseAudio(
    name,
    `got the sweep ${latency.toFixed(2)} s late, so the recording ends before the last sweep does. Set tail to more than that, or record for longer`,
    'tail',
  );
}

export function refuseMissingSweep(name: string): never {
  return refuseAudio(
    name,
    'does not have the first sweep where it was expected. Either the latency is longer than tail, or the loudspeaker was still asleep. Raise tail, or measure again at once',
    'tail',
  );
}

export function refuseLateStart(name: string): never {
  return refuseAudio(
    name,
    'misses the start of the sweep, or does not match the sweep. Start recording before the sweep plays. Pass the recording first, and then the file that was played',
    'recording',
  );
}

/** Describes a response that is cut off `seconds` after the sweep has arrived. */
export function describeRinging(seconds: number): string {
  return `still rings ${seconds.toFixed(1)} s after the sweep, where its response is cut off. Raise tail, or leave more time after each sweep`;
}

export function refuseRinging(name: string, seconds: number): never {
  return refuseAudio(name, describeRinging(seconds), 'tail');
}
