/** Runs long computations on the main thread without blocking the page. */
import type { Steps } from './steps.js';

/**
 * Milliseconds of work in one event-loop task. Keep it small, because a worklet may be loading at the same time.
 * Loading needs the main thread several times, and each time it may have to wait this long.
 */
const TASK_TIME = 2;

/** Resolves in a new task. It uses a message instead of a timer, because a hidden tab runs timers only once a second. */
export function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      port2.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Runs all steps, and lets the event loop run after every `TASK_TIME` milliseconds. */
export async function runStepsInTasks<Result>(steps: Steps<Result>): Promise<Result> {
  for (let deadline = performance.now() + TASK_TIME; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < deadline) continue;
    await nextTask();
    deadline = performance.now() + TASK_TIME;
  }
}

/** Returns a function that runs async jobs one after another. If no job is pending, a new job starts synchronously. */
export function createJobQueue(): <Result>(job: () => Promise<Result>) => Promise<Result> {
  let last: Promise<unknown>;
  let unfinished = 0;
  return (job) => {
    const result = (unfinished++ > 0 ? last.then(job, job) : job()).finally(() => unfinished--);
    last = result;
    return result;
  };
}
