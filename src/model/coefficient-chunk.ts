import type { Plan } from './plan.js';
import type { Routing } from './routing.js';

/** Some of a stage's coefficients. They come in chunks, so that no one copy holds up the audio thread. */
export interface CoefficientChunk {
  readonly stage: number;
  readonly offset: number;
  readonly values: Float32Array<ArrayBuffer> | Float64Array<ArrayBuffer>;
}

/** Where a band is tuned. Frequencies are in cycles per input frame. */
export interface Tuning {
  /** How fast the phasor turns: the output's centre less the band's. */
  readonly shift: number;
  /** The phasor's angle at the start of the stream, in cycles. */
  readonly phase: number;
  /** The input bin that the fold takes as its first. */
  readonly rotation: number;
}

/** All of one band's coefficients, with the tuning that they were made for. */
export interface BandCoefficients extends CoefficientChunk {
  readonly tuning: Tuning;
}

/** All that an engine is built from. The coefficients are made as they are asked for, once. */
export interface EngineDefinition<Item extends CoefficientChunk = CoefficientChunk> {
  readonly plan: Plan;
  readonly routing: Routing;
  readonly coefficients: Iterable<Item>;
}
