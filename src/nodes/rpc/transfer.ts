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

/** Sends a plan, and its coefficients in batches. `built` rejects if the processor refused it. */
export function* postEngine(
  client: RpcClient<EngineCommands>,
  { plan, routing, coefficients }: EngineDefinition,
): Steps<{ id: number; built: Promise<void> }> {
  const id = ++lastEngineId;
  const built = client.request('build', [id, plan, routing]);
  built.catch(() => {});
  let [batch, values]: [CoefficientChunk[], number] = [[], 0];
  const send = (): void => {
    // A load is refused only if its build was, which says why.
    client.request('load', [id, batch], buffersOf(batch)).catch(() => {});
    [batch, values] = [[], 0];
  };
  try {
    for (const chunk of coefficients) {
      batch.push(chunk);
      values += chunk.values.length;
      if (values >= BATCH_VALUES) send();
      yield;
    }
  } catch (error) {
    client.notify('discard', [id]);
    throw error;
  }
  send();
  return { id, built };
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
  try {
    const { id, built } = await runStepsInTasks(postEngine(client, definition));
    await built;
    return { id, definition };
  } catch (error) {
    return sendEngine(client, fallBack(constraints, error), prepare);
  }
}
