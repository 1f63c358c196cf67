/**
 * A point where a straight segment of the rate curve starts. The output rate is `rate` at the input position `at`, and
 * from there changes by `slope` for each unit of position.
 */
interface Knot {
  at: number;
  readonly rate: number;
  readonly slope: number;
}

/**
 * The output rate of a Farrow filter, as a piecewise linear function of the input position. Positions are in units of
 * `1 / up` input frames, and rates are in output frames per unit.
 */
export class RateCurve {
  /** The position of the next output frame. Valid only while `isChanging` is true. */
  position = 0;
  /** The rate at `position`. */
  rate = 1;
  private slope = 0;
  private readonly knots: Knot[] = [];

  get isChanging(): boolean {
    return this.knots.length > 0;
  }

  /** Schedules a linear ramp that starts at position `at`. Knots at or after that position are removed. */
  ramp(at: number, length: number, from: number, to: number): void {
    const { knots } = this;
    while (knots.length > 0 && knots[knots.length - 1].at >= at) knots.pop();
    if (length > 0) knots.push({ at, rate: from, slope: (to - from) / length });
    knots.push({ at: at + length, rate: to, slope: 0 });
  }

  /** Subtracts `distance` from the position of every knot. */
  shift(distance: number): void {
    for (let index = 0; index < this.knots.length; index++) this.knots[index].at -= distance;
  }

  /** Moves `position` to the next output frame: the point where the integral of the rate has grown by 1. */
  advance(): void {
    const { knots } = this;
    let left = 1;
    while (knots.length > 0) {
      const span = knots[0].at - this.position;
      const area = span * (this.rate + (this.slope * span) / 2);
      if (area >= left) break;
      left -= area;
      ({ at: this.position, rate: this.rate, slope: this.slope } = knots.shift() as Knot);
    }
    const step = (2 * left) / (this.rate + Math.sqrt(this.rate ** 2 + 2 * this.slope * left));
    this.position += step;
    this.rate += this.slope * step;
  }

  reset(): void {
    this.knots.length = 0;
    this.slope = 0;
  }
}
