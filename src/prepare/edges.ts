/** Implements the `edges` option, which says how a signal continues beyond its two ends. */
import { antiAliasPrototype } from '../design/prototype.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { allocate } from '../shared/allocate.js';
import { modulo } from '../shared/arithmetic.js';
import { checkChoice } from '../shared/checks.js';

/**
 * How a signal continues beyond its ends: with silence (`'zero'`), with its first and last samples (`'hold'`), or by
 * repeating the whole signal (`'loop'`).
 */
export type Edges = 'zero' | 'hold' | 'loop';

export function checkEdges(edges: unknown): Edges {
  return checkChoice('edges', edges ?? 'zero', ['zero', 'hold', 'loop']);
}

/** Returns the sample of a signal at `frame`, which lies before its start or after its end. */
function sampleBeyond(input: Float32Array, frame: number, edges: 'hold' | 'loop'): number {
  return input[edges === 'loop' ? modulo(frame, input.length) : frame < 0 ? 0 : input.length - 1];
}

/** Returns a copy of a signal that is continued for `before` frames before its start, and `after` frames after its end. */
export function extendSignal(input: Float32Array, before: number, after: number, edges: 'hold' | 'loop'): Float32Array {
  const extended = allocate(Float32Array, before + input.length + after);
  extended.set(input, before);
  for (let frame = -before; frame < 0; frame++) extended[before + frame] = sampleBeyond(input, frame, edges);
  for (let frame = input.length; frame < input.length + after; frame++)
    extended[before + frame] = sampleBeyond(input, frame, edges);
  return extended;
}

/**
 * Corrects a resampled signal that was computed with silence beyond both ends, by adding the contribution of the held
 * or looped frames. The anti-alias filter (the prototype) is evaluated directly for each frame, so this works at any
 * ratio.
 */
export function addEdges(
  output: Float32Array,
  input: Float32Array,
  { inputRate, outputRate, quality, phase }: ResamplerSpecification,
  edges: 'hold' | 'loop',
): void {
  if (inputRate === outputRate) return;
  const { length } = input;
  const prototype = antiAliasPrototype(quality, phase);
  /** The length of one input frame, in the prototype's unit of time (frames at the lower of the two rates). */
  const scale = Math.min(1, outputRate / inputRate);
  const lead = phase === 'linear' ? prototype.delay / scale : 0;
  const reach = prototype.length / scale;
  const sumOver = (first: number, last: number, newest: number): number => {
    let sum = 0;
    for (let frame = first; frame <= last; frame++) {
      const sample = sampleBeyond(input, frame, edges);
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
