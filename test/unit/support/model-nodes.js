import { createCaptureNode, createFilterBankNode, createFilterNode, createPlayerNode } from 'binfold';
import { expect } from 'vitest';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { watchHeap } from './model.js';

/** The calls that any node's sequence may hold. */
export const LIFE = { wait: [3], suspend: [1], resume: [1] };

const contexts = new Map();

/** Contexts are used again, since loading the worklet takes longer than a sequence. */
async function contextFor(quantum) {
  if (!contexts.has(quantum)) {
    const context = simulatedContext(48000, Math.abs(quantum), { hardware: quantum < 0 });
    const bands = [{ frequency: 0, decimation: 1, taps: [1] }];
    for (const create of [createCaptureNode, createPlayerNode]) (await create(context, { sampleRate: 8000 })).dispose();
    (await createFilterBankNode(context, { bands })).dispose();
    contexts.set(quantum, { context, sentinel: await createFilterNode(context, { taps: [1] }) });
  }
  return contexts.get(quantum);
}

/**
 * Plays `sequence` on a node, by the handlers that `model` returns, and then stops it by `ending`. Every promise that
 * a handler returns must settle, and all memory return. A negative `quantum` is one that the page is not told.
 */
export async function playOnNode({ quantum, ending, sequence }, create, model) {
  const { context, sentinel } = await contextFor(quantum);
  const expectFreed = watchHeap(sentinel.processor.runtime.filter.engine);
  // Closing must not reach the sentinel, so the node has a context of its own with the same worklet.
  const own = context.sibling();
  const node = await create(own);
  const handlers = {
    wait: settle,
    suspend: () => own.enter('suspended'),
    resume: () => own.enter('running'),
    ...model(node, own),
  };
  const promises = [];
  try {
    for (const [name, ...inputs] of sequence) {
      if (name === 'render' && own.state !== 'running') continue;
      const promise = handlers[name](...inputs);
      if (name === 'wait') await promise;
      else if (promise)
        promises.push(
          promise.then(
            () => 'resolved',
            (error) => error.code ?? error,
          ),
        );
    }
    if (ending === 'calm') {
      own.enter('running');
      await handlers.finish();
    }
    if (ending === 'close') own.enter('closed');
  } finally {
    if (own.state !== 'closed') node.dispose();
  }
  const allowed = { calm: ['resolved'], close: ['resolved', 'context-closed'], dispose: ['resolved', 'disposed'] }[
    ending
  ];
  for (const outcome of await Promise.all(promises)) expect(allowed).toContain(outcome);
  expect([node.step(), node.port.closed, node.processor.port.closed]).toEqual([false, true, true]);
  expectFreed();
}
