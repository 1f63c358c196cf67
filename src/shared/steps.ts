/** Long work that pauses often, so that a caller may finish it at once or share its thread. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

export function runSteps<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Works through `count` items, and pauses after every `size` of them. */
export function* inSteps(count: number, size: number, work: (first: number, end: number) => void): Steps<void> {
  for (let first = 0; first < count; first += size) {
    work(first, Math.min(count, first + size));
    if (first + size <= count) yield;
  }
}
