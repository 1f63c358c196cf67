/** The recurrence restarts from exact values after this many steps, so that its error stays below about 1e-14. */
const RESTART_INTERVAL = 64;

/**
 * Returns `exp(2πi · (first + index · step))` for `count` indices, with the real and imaginary parts interleaved.
 * `first` and `step` are in cycles. Each value is computed by rotating the previous one, which is much faster than
 * calling `Math.sin` and `Math.cos`.
 */
export function phasorRamp(count: number, step: number, first = 0): Float64Array {
  const values = new Float64Array(2 * count);
  const stepReal = Math.cos(2 * Math.PI * step);
  const stepImaginary = Math.sin(2 * Math.PI * step);
  for (let index = 0; index < count; index++) {
    const at = 2 * index;
    if (index % RESTART_INTERVAL === 0) {
      const turns = first + index * step;
      const angle = 2 * Math.PI * (turns - Math.round(turns));
      values[at] = Math.cos(angle);
      values[at + 1] = Math.sin(angle);
    } else {
      values[at] = values[at - 2] * stepReal - values[at - 1] * stepImaginary;
      values[at + 1] = values[at - 2] * stepImaginary + values[at - 1] * stepReal;
    }
  }
  return values;
}
