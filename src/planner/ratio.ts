/**
 * The largest `up` or `down`. A resampler counts positions in units of `1 / up` frames, and this limit keeps those
 * counts within the integers that a double holds exactly.
 */
const LARGEST_TERM = 2 ** 36;

/**
 * Returns `outputRate / inputRate` as a fraction in lowest terms, by continued fractions. The result is exact for
 * integer rates. For other rates, the relative error is typically 1e-16, and always below 2e-11.
 */
export function ratioOf(inputRate: number, outputRate: number): { up: number; down: number } {
  let [up, down, earlierUp, earlierDown] = [1, 0, 0, 1];
  // Euclid's algorithm works on doubles, because their remainder is computed exactly.
  for (
    let [dividend, divisor] = [outputRate, inputRate];
    divisor > 0;
    [dividend, divisor] = [divisor, dividend % divisor]
  ) {
    const quotient = Math.round((dividend - (dividend % divisor)) / divisor);
    const [nextUp, nextDown] = [quotient * up + earlierUp, quotient * down + earlierDown];
    if (Math.max(nextUp, nextDown) > LARGEST_TERM) break;
    [earlierUp, earlierDown, up, down] = [up, down, nextUp, nextDown];
  }
  return { up, down };
}
