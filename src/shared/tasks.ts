/** Sharing the main thread between long work and the page. */
import type { Steps } from './steps.js';

/** Milliseconds of work between pauses. A worklet's load needs the main thread several times, and waits that long for each. */
const TASK_TIME = 2;

/** A message, because timers are slowed to one a second in a hidden tab. */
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

export async function runStepsInTasks<Result>(steps: Steps<Result>): Promise<Result> {
  for (let deadline = performance.now() + TASK_TIME; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < deadline) continue;
    await nextTask();
    deadline = performance.now() + TASK_TIME;
  }
}

/** Runs async jobs one after the other. One that has nothing to wait for starts at once. */
export function createJobQueue(): <Result>(job: () => Promise<Result>) => Promise<Result> {
  let last: Promise<unknown>;
  let unfinished = 0;
  return (job) => {
    const result = (unfinished++ > 0 ? last.then(job, job) : job()).finally(() => unfinished--);
    last = result;
    return result;
  };
}
