/** What lies beyond the ends of a signal that is resampled. */
import { antiAliasPrototype } from '../design/prototype.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { modulo } from '../shared/arithmetic.js';

/** Silence, the first and the last sample, or the signal over again. */
export type Edges = 'zero' | 'hold' | 'loop';

/** Adds what the frames beyond both ends give, to an output that was computed with zeros there. It takes the defining sum, so any ratio works. */
export function addEdges(
  output: Float32Array,
  input: Float32Array,
  { inputRate, outputRate, quality, phase }: ResamplerSpecification,
  edges: 'hold' | 'loop',
): void {
  if (inputRate === outputRate) return;
  const { length } = input;
  const prototype = antiAliasPrototype(quality, phase);
  /** Frames of the prototype in one of the input. */
  const scale = Math.min(1, outputRate / inputRate);
  const lead = phase === 'linear' ? prototype.delay / scale : 0;
  const reach = prototype.length / scale;
  const sumOver = (first: number, last: number, newest: number): number => {
    let sum = 0;
    for (let frame = first; frame <= last; frame++) {
      const sample = input[edges === 'loop' ? modulo(frame, length) : frame < 0 ? 0 : length - 1];
      if (Number.isFinite(sample)) sum += sample * prototype.at((newest - frame) * scale);
    }
    return scale * sum;
  };
  for (let frame = 0; frame < output.length; frame++) {
    const newest = (frame * inputRate) / outputRate + lead;
    if (newest < reach) output[frame] += sumOver(Math.ceil(newest - reach), -1, newest);
    if (newest >= length) output[frame] += sumOver(length, Math.floor(newest), newest);
  }
}
