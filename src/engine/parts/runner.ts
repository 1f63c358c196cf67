/** A change of the output rate over `frames` of input from `start` on. Rates are multiples of the plan's. */
export interface RateRamp {
  readonly start: number;
  readonly frames: number;
  readonly from: number;
  readonly to: number;
}

/** The streaming interface of every method. Channels are lists of addresses in the kernels' memory. */
export interface Runner {
  /** Where each of the runner's stages keeps its coefficients. */
  readonly coefficients: readonly number[];
  /** Takes `frames` from each input, and returns how many it wrote at the start of each output. */
  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number;
  reset(): void;
  /** Permits any output for the next `frames` of input, so that work may be saved. */
  mute?(frames: number): void;
  /** Takes input faster by so much. A whole number, since a fraction passed as an argument may be boxed. */
  trim?(partsPerMillion: number): void;
  rampRate?(ramp: RateRamp): void;
  /** For a runner that works ahead: the spare outputs are wanted from now on, and then take the place of the others. */
  startSpare?(): void;
  promoteSpare?(): void;
}
