/** From `at` on, the rate is `rate`, and changes by `slope`. */
interface Knot {
  at: number;
  readonly rate: number;
  readonly slope: number;
}

/** An output rate that runs in straight lines over the input. Places and rates count in a Farrow stage's own units. */
export class RateCurve {
  /** The next output's place, while `isBending`. */
  position = 0;
  /** Outputs for each unit of input, there. */
  rate = 1;
  private slope = 0;
  private readonly knots: Knot[] = [];

  get isBending(): boolean {
    return this.knots.length > 0;
  }

  /** Replaces all that was to come after `at`. */
  ramp(at: number, length: number, from: number, to: number): void {
    const { knots } = this;
    while (knots.length > 0 && knots[knots.length - 1].at >= at) knots.pop();
    if (length > 0) knots.push({ at, rate: from, slope: (to - from) / length });
    knots.push({ at: at + length, rate: to, slope: 0 });
  }

  /** Moves the origin on. */
  shift(distance: number): void {
    for (let index = 0; index < this.knots.length; index++) this.knots[index].at -= distance;
  }

  /** Moves on to where the area under the curve has grown by one output. */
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
