/**
 * The most runs (stretches of input without a gap) that a clock remembers. Older runs are not needed, because a chunk
 * gets its time soon after its input arrives.
 */
const MAX_RUNS = 16;

/**
 * Remembers when each input frame entered a node, so that a chunk can be given its `contextTime`.
 *
 * The input normally arrives in one unbroken run. A new run begins if the browser has skipped some render quanta, which
 * it may do while a node's output is being reconnected.
 */
export class InputClock {
  /** The number of input frames so far, including those that a paused node dropped. */
  frames = 0;
  /** The index of the input frame at which the filters last started from silence. */
  origin = 0;
  /**
   * The runs (stretches of input without a gap), newest first. `first` is the index of a run's first input frame.
   * Adding `offset` to the index of an input frame in that run gives the context's frame number.
   */
  private readonly runs = [{ first: 0, offset: 0 }];

  constructor(private readonly sampleRate: number) {}

  /** Counts `frames` input frames, of which the first arrived at frame `contextFrame` of the context. */
  advance(contextFrame: number, frames: number): void {
    const { runs } = this;
    const offset = contextFrame - this.frames;
    // If `offset` has grown, the browser skipped some render quanta, so start a new run. If it has shrunk, ignore that:
    // in Chromium the context's frame number can lag by one render quantum.
    if (offset > runs[0].offset && runs.unshift({ first: this.frames, offset }) > MAX_RUNS) runs.pop();
    this.frames += frames;
  }

  /**
   * Sets `contextTime` on a chunk that begins `position` output frames after `origin`. The time is not returned,
   * because V8 allocates memory when a function returns a non-integer number.
   */
  stamp(chunk: { readonly sampleRate: number; contextTime: number }, position: number): void {
    const { runs, sampleRate } = this;
    const frame = this.origin + (position * sampleRate) / chunk.sampleRate;
    let run = 0;
    while (run < runs.length - 1 && runs[run].first > frame) run++;
    chunk.contextTime = (frame + runs[run].offset) / sampleRate;
  }
}
