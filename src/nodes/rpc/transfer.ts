/** Makes coefficients and sends them, without holding up the page or the audio thread. */
import type { CoefficientChunk, EngineDefinition } from '../../model/coefficient-chunk.js';
import { type Constraints, fallBack } from '../../planner/options.js';
import type { Steps } from '../../shared/steps.js';
import type { RpcClient } from './client.js';
import type { ProcessorName } from './protocol.js';

/** Milliseconds of work between pauses: half a frame of the screen. */
const TURN = 8;
/** Values in a message. The audio thread copies this many in some 50 microseconds. */
const BATCH_VALUES = 2 ** 15;

/** A message, because timers are slowed to one a second in a hidden tab. */
export function pause(): Promise<void> {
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
  for (let deadline = performance.now() + TURN; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < deadline) continue;
    await pause();
    deadline = performance.now() + TURN;
  }
}

export function buffersOf(coefficients: readonly CoefficientChunk[]): ArrayBuffer[] {
  return coefficients.map(({ values }) => values.buffer);
}

function* sendInBatches<Item extends CoefficientChunk>(
  coefficients: Iterable<Item>,
  send: (batch: Item[]) => void,
): Steps<void> {
  let batch: Item[] = [];
  let values = 0;
  for (const chunk of coefficients) {
    batch.push(chunk);
    values += chunk.values.length;
    if (values >= BATCH_VALUES) {
      send(batch);
      [batch, values] = [[], 0];
    }
    yield;
  }
  send(batch);
}

type EngineLink = Pick<RpcClient<'filter'>, 'notify' | 'request'>;

async function send(client: EngineLink, { plan, routing, coefficients }: EngineDefinition): Promise<void> {
  const built = client.request('build', [plan, routing]);
  const loaded = runStepsInTasks(
    sendInBatches(coefficients, (batch) => client.notify('load', [batch], buffersOf(batch))),
  );
  // Pieces that were still going out would land in the next engine.
  await Promise.allSettled([built, loaded]);
  await Promise.all([built, loaded]);
}

/** Only the audio thread can notify whether SIMD runs there. If it does not, the engine is prepared again. */
export async function sendEngine<Prepared extends EngineDefinition>(
  open: () => Promise<RpcClient<ProcessorName>> | RpcClient<ProcessorName>,
  constraints: Constraints,
  prepare: (constraints: Constraints) => Prepared | Promise<Prepared>,
): Promise<Prepared> {
  const prepared = await prepare(constraints);
  try {
    await send((await open()) as unknown as EngineLink, prepared);
    return prepared;
  } catch (error) {
    return sendEngine(open, fallBack(constraints, error), prepare);
  }
}
