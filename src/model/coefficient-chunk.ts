import type { Plan } from './plan.js';
import type { Routing } from './routing.js';

/**
 * Part of the coefficients of one stage (one filter) of a plan. Coefficients are sent in chunks, so that copying one
 * does not block the audio thread for long.
 */
export interface CoefficientChunk {
  readonly stage: number;
  readonly offset: number;
  readonly values: Float32Array<ArrayBuffer> | Float64Array<ArrayBuffer>;
}

/**
 * The frequency shift of one band of a filter bank. The band's mixer applies the shift by multiplying the signal by a
 * phasor (a complex sinusoid). Frequencies are in cycles per input frame.
 */
export interface Tuning {
  /**
   * The frequency of the mixer's phasor. It equals the frequency that the band is moved to, minus the band's centre
   * frequency in the input.
   */
  readonly shift: number;
  /** The phasor's angle at the start of the stream, in cycles. */
  readonly phase: number;
  /** If true, loading this tuning sets the phasor's angle to `phase`. Otherwise a running phasor keeps its angle. */
  readonly isPhaseFixed: boolean;
  /**
   * The number of FFT bins by which the band is shifted down. The shift is done by multiplying the band's first
   * coefficient with input bin `rotation` instead of bin 0, and so on for the following bins.
   */
  readonly rotation: number;
}

/** All the coefficients of one band, with the tuning that they were computed for. */
export interface BandCoefficients extends CoefficientChunk {
  readonly tuning: Tuning;
}

/**
 * A generator that computes coefficients when they are requested. Between two chunks it may yield `undefined`, which
 * lets the caller pause a long computation.
 */
export type CoefficientGenerator<Item = CoefficientChunk> = Generator<Item | undefined, void, undefined>;

/** Everything needed to build an engine. `coefficients` can be iterated only once. */
export interface EngineDefinition<Item extends CoefficientChunk = CoefficientChunk> {
  readonly plan: Plan;
  readonly routing: Routing;
  readonly coefficients: CoefficientGenerator<Item>;
}
