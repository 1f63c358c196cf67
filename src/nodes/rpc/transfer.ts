/** Computes coefficients and sends them to a processor in small batches, so that neither thread is blocked for long. */
import type { CoefficientChunk, CoefficientGenerator, EngineDefinition } from '../../model/coefficient-chunk.js';
import { type Constraints, fallBack } from '../../planner/options.js';
import type { Steps } from '../../shared/steps.js';
import { runStepsInTasks } from '../../shared/tasks.js';
import type { RpcClient } from './client.js';
import type { EngineCommands } from './commands/engine.js';

/**
 * A batch is sent once it holds at least this many coefficients. The audio thread copies this many in about 50
 * microseconds.
 */
const BATCH_VALUES = 2 ** 15;

let lastEngineId = 0;

export function buffersOf(coefficients: readonly CoefficientChunk[]): ArrayBuffer[] {
  return coefficients.map(({ values }) => values.buffer);
}

/**
 * Waits for `ready`, and meanwhile computes as many of the definition's coefficients as there is time for. It then
 * replaces `definition.coefficients` with a generator that yields the computed chunks, and computes the remaining ones.
 */
export async function computeAhead(definition: EngineDefinition, ready: Promise<void>): Promise<void> {
  const remaining = definition.coefficients;
  const computed: (CoefficientChunk | undefined)[] = [];
  let isReady = false;
  function* compute(): Steps<void> {
    while (!isReady) {
      const next = remaining.next();
      if (next.done) return;
      computed.push(next.value);
      yield;
    }
  }
  function* all(): CoefficientGenerator {
    yield* computed.splice(0);
    yield* remaining;
  }
  const waiting = ready.finally(() => {
    isReady = true;
  });
  await Promise.all([waiting, runStepsInTasks(compute())]);
  Object.assign(definition, { coefficients: all() });
}

/** Sends a plan, and then its coefficients in batches. `built` rejects if the processor could not build the engine. */
export function* postEngine(
  client: RpcClient<EngineCommands>,
  { plan, routing, coefficients }: EngineDefinition,
): Steps<{ id: number; built: Promise<void> }> {
  const id = ++lastEngineId;
  const built = client.request('build', [id, plan, routing]);
  built.catch(() => {});
  let [batch, values]: [CoefficientChunk[], number] = [[], 0];
  const send = (): void => {
    // Ignore a rejection: `load` fails only if `build` failed, and `built` reports that error.
    client.request('load', [id, batch], buffersOf(batch)).catch(() => {});
    [batch, values] = [[], 0];
  };
  try {
    for (const chunk of coefficients) {
      if (chunk) {
        batch.push(chunk);
        values += chunk.values.length;
      }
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
 * Makes the processor build an engine, and returns the id by which later commands refer to that engine.
 *
 * Only the audio thread can tell whether SIMD is available there. If it is not, `prepare` is called again, to make a
 * plan for the fft.js backend.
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
