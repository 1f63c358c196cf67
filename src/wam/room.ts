import type { NamedResponse } from './state.js';

const RATE = 48000;
/** The time in which the reverberation falls by 60 dB, in seconds. */
const DECAY_TIME = 0.9;
/** The silence before the first reflection, in seconds. */
const GAP = 0.008;

/** Generates the stereo impulse response of a small room: decaying noise, whose high frequencies decay fastest. */
export function builtInRoom(): NamedResponse {
  const channels = [1, 2].map((seed) => {
    let [state, smoothed] = [seed, 0];
    return Float32Array.from({ length: DECAY_TIME * RATE }, (_, frame) => {
      const time = frame / RATE;
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      smoothed += (state / 2 ** 31 - smoothed) * (0.15 + 0.6 * Math.exp(-6 * time));
      return time < GAP ? 0 : smoothed * 10 ** ((-3 * time) / DECAY_TIME);
    });
  });
  return { name: 'Built-in room', sampleRate: RATE, channels };
}
