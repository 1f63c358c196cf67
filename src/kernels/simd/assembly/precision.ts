/**
 * The type of a sample. The build compiles the kernels twice: once with `f32`, and once with this type replaced by
 * `f64`.
 */
export type Sample = f32;
