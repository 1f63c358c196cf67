/** A module that the build generates; see `tools/precompute.js`. */
declare module 'virtual:precomputed' {
  /** Results of `kaiserShape`, by its argument. */
  export const kaiserShapes: Readonly<Record<number, import('../design/kaiser.js').KaiserShape | undefined>>;
  /** Plans of resamplers, by their cache key in `prepare/resampler.ts`. */
  export const resamplerPlans: Readonly<Record<string, import('../model/plan.js').Plan | undefined>>;
}
