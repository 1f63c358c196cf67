/** The build compiles the kernels twice: as they stand, and with `f64` here. */
export type Sample = f32;
