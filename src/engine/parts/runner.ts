/**
 * A linear change of the output rate. It begins at input frame `start`, and lasts `frames` input frames. `from` and
 * `to` are multiples of the plan's output rate.
 */
export interface RateRamp {
  readonly start: number;
  readonly frames: number;
  readonly from: number;
  readonly to: number;
}

/**
 * The streaming interface that every filtering method implements. Each channel is an address in the kernels' memory.
 */
export interface Runner {
  /** The address of the coefficients of each plan stage that this runner computes. */
  readonly coefficients: readonly number[];
  /** Reads `frames` frames from each input. Writes from the start of each output, and returns the frames written. */
  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number;
  reset(): void;
  /** Declares that the output for the next `frames` input frames will be discarded, so the runner may skip work. */
  mute?(frames: number): void;
  /**
   * Adjusts the resampling ratio so that input is consumed faster by `partsPerMillion`. The value is an integer,
   * because V8 may allocate memory for a fractional argument.
   */
  trim?(partsPerMillion: number): void;
  rampRate?(ramp: RateRamp): void;
  /**
   * Tells a runner that computes output in advance that a crossfade begins. From now on, it must also compute the spare
   * outputs, which are those of the new taps.
   */
  startSpare?(): void;
  /** Ends the crossfade that `startSpare` began. The outputs of the new taps replace those of the old taps. */
  promoteSpare?(): void;
}
