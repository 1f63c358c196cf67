/** Makes coefficients and sends them, without holding up the page or the audio thread. */
import type { CoefficientChunk, EngineDefinition } from '../../model/coefficient-chunk.js';
import { type Constraints, fallBack } from '../../planner/options.js';
import type { Steps } from '../../shared/steps.js';
import { runStepsInTasks } from '../../shared/tasks.js';
import type { RpcClient } from './client.js';
import type { EngineCommands } from './protocol.js';

/** Values in a message. The audio thread copies this many in some 50 microseconds. */
const BATCH_VALUES = 2 ** 15;

let lastEngineId = 0;

export function buffersOf(coefficients: readonly CoefficientChunk[]): ArrayBuffer[] {
  return coefficients.map(({ values }) => values.buffer);
}

function* loadInBatches(client: RpcClient<EngineCommands>, id: number, all: Iterable<CoefficientChunk>): Steps<void> {
  let [batch, values]: [CoefficientChunk[], number] = [[], 0];
  const send = (): void => {
    // A load is refused only if its build was, which says why.
    client.request('load', [id, batch], buffersOf(batch)).catch(() => {});
    [batch, values] = [[], 0];
  };
  for (const chunk of all) {
    batch.push(chunk);
    values += chunk.values.length;
    if (values >= BATCH_VALUES) send();
    yield;
  }
  send();
}

/**
 * Has the processor build an engine, and returns the id that commands name it by.
 * Only the audio thread can tell whether SIMD runs there. If it does not, the engine is prepared again for fft.js.
 */
export async function sendEngine<Definition extends EngineDefinition>(
  client: RpcClient<EngineCommands>,
  constraints: Constraints,
  prepare: (constraints: Constraints) => Definition | Promise<Definition>,
  prepared = prepare(constraints),
): Promise<{ id: number; definition: Definition }> {
  const definition = await prepared;
  const id = ++lastEngineId;
  try {
    await Promise.all([
      client.request('build', [id, definition.plan, definition.routing]),
      runStepsInTasks(loadInBatches(client, id, definition.coefficients)),
    ]);
    return { id, definition };
  } catch (error) {
    if (!client.error) client.notify('discard', [id]);
    return sendEngine(client, fallBack(constraints, error), prepare);
  }
}
