/**
 * A long computation, written as a generator that yields after each short step. The caller can run all steps at once,
 * or do other work between them.
 */
export type Steps<Result> = Generator<undefined, Result, undefined>;

/** Runs all steps without a pause, and returns the result. */
export function runSteps<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Calls `work` on consecutive ranges of `size` items until `count` are done, and yields after each full range. */
export function* inSteps(count: number, size: number, work: (first: number, end: number) => void): Steps<void> {
  for (let first = 0; first < count; first += size) {
    work(first, Math.min(count, first + size));
    if (first + size <= count) yield;
  }
}
