import type { FrequencyCurve } from '../../design/curve.js';

/** Sorts the points, drops any point at 0 Hz, and averages the gains of points that have the same frequency. */
export function mergePoints(points: FrequencyCurve): FrequencyCurve {
  const gains = new Map<number, number[]>();
  for (const [frequency, gain] of points) if (!gains.get(frequency)?.push(gain)) gains.set(frequency, [gain]);
  gains.delete(0);
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  return Array.from(gains, ([frequency, values]): [number, number] => [frequency, mean(values)]).sort(
    (a, b) => a[0] - b[0],
  );
}
