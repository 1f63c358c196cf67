import { expect, test } from 'vitest';
import { computeAhead } from '../../../src/nodes/rpc/transfer.js';
import { nextTask } from '../../../src/shared/tasks.js';

/** Returns a definition whose chunks are the numbers below `count`. Each takes longer than one task is allowed to. */
function slowDefinition(count, onChunk = () => {}) {
  function* coefficients() {
    for (let chunk = 0; chunk < count; chunk++) {
      for (const end = performance.now() + 3; performance.now() < end; );
      onChunk(chunk);
      yield chunk;
    }
  }
  return { coefficients: coefficients() };
}

test.each([0, 2, 5])('every chunk arrives once and in order if loading ends at chunk %i', async (last) => {
  let [finish, computed] = [undefined, 0];
  const ready = new Promise((resolve) => {
    finish = resolve;
  });
  const definition = slowDefinition(6, (chunk) => {
    computed++;
    if (chunk === last) finish();
  });
  await computeAhead(definition, ready);
  expect(computed).toBe(last + 1);
  expect([...definition.coefficients]).toEqual([0, 1, 2, 3, 4, 5]);
});

test('a failed load rejects, and stops the computation', async () => {
  let computed = 0;
  const definition = slowDefinition(100, () => computed++);
  await expect(computeAhead(definition, Promise.reject(new Error('blocked')))).rejects.toThrow('blocked');
  for (let task = 0; task < 5; task++) await nextTask();
  expect(computed).toBe(1);
});
