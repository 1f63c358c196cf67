/** Signals whose bytes are regular, so that they can resemble a file header or validly ended Base64. */
import { join, random, tone } from '../../support/signals.js';

const STEP = 2 ** -15;

/** Returns the signals by name. Their levels are counted in steps of 16-bit audio. */
export function regularSignals(length, seed = 1) {
  const next = random(seed);
  const steps = (stepAt, frames = length) => Float32Array.from({ length: frames }, (_, frame) => STEP * stepAt(frame));
  const lowest = () => Math.floor(3 * next()) - 1;
  const lead = Math.floor(0.6 * length);
  return {
    'steps from -1 to 1, then a tone': join([steps(lowest, lead), tone(length - lead, 1000, 24000, 0, 0.3)]),
    'steps from -1 to 1': steps(lowest),
    'steps of 0 and 1': steps(() => Math.floor(2 * next())),
    'rare steps of -1': steps(() => -Number(next() < 0.05)),
    'triangular dither': steps(() => Math.round(next() - next())),
    'noise at -58 dB': steps(() => Math.round(100 * (next() - next()))),
    'a tone of three steps': steps((frame) => Math.round(3 * Math.sin((frame * Math.PI) / 12))),
    'a tone with a period of 24 frames': tone(length, 1000, 24000, 0, 0.5),
    'a tone with a period of 4 frames': tone(length, 6000, 24000, 0, 0.5),
    'a square wave': steps((frame) => (frame % 48 < 24 ? 8192 : -8192)),
    'a constant': steps(() => 16384),
    'a tone of 8 bits': steps((frame) => 256 * Math.round(100 * Math.sin(frame / 10))),
  };
}
