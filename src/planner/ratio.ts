/** Keeps a run's positions, counted in `1 / up` frames, within the whole numbers that a double holds exactly. */
const LARGEST_TERM = 2 ** 36;

/**
 * `outputRate / inputRate` in lowest terms, by continued fraction. Whole rates come out exact; for
 * others the error is below 2 parts in 10^11 at worst, and about 1 in 10^16 as a rule.
 */
export function ratioOf(inputRate: number, outputRate: number): { up: number; down: number } {
  let [up, down, earlierUp, earlierDown] = [1, 0, 0, 1];
  // The remainder of two doubles is exact.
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
