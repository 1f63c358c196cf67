/** The definition of a curve: straight lines over log frequency, and level beyond its ends. */
export function gainOfCurve(points, frequency) {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const [below, above] = [sorted.findLast(([at]) => at <= frequency), sorted.find(([at]) => at > frequency)];
  if (!below || !above) return (below ?? above)[1];
  return below[1] + ((above[1] - below[1]) * Math.log2(frequency / below[0])) / Math.log2(above[0] / below[0]);
}
