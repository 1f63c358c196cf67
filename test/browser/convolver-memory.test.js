/** What becomes of a convolver's buffer. Only Chromium lets a test run the garbage collector. */
import { describe, expect, test } from 'vitest';
import { usePages } from '../support/suite.js';

/** Runs in the page. Takes a convolver through `steps`, and returns whether its buffer is still alive. */
async function isBufferAlive({ bufferOf, createConvolverNode, live, noise, offline, play, sleep }, steps) {
  const context = steps.includes('render') ? offline(4800) : await live({ sampleRate: 48000 });
  const controller = new AbortController();
  const use = async () => {
    const buffer = bufferOf([noise(4800)], 48000);
    const node = await createConvolverNode(context, { buffer, mix: 0.5, signal: controller.signal });
    play(context, [[1]])
      .connect(node)
      .connect(context.destination);
    const actions = {
      render: () => context.startRendering(),
      close: () => context.close(),
      dispose: () => node.dispose(),
      abort: () => controller.abort(null),
      keep: () => Object.assign(globalThis, { node }),
    };
    for (const step of steps) await actions[step]();
    return new WeakRef(buffer);
  };
  const reference = await use();
  for (let round = 0; round < 5 && reference.deref(); round++) {
    await sleep(20);
    await globalThis.gc({ type: 'major', execution: 'async' });
  }
  return reference.deref() !== undefined;
}

describe('in chromium', () => {
  const { run } = usePages('chromium');

  test.each(['render dispose', 'render abort', 'dispose close', 'close dispose'])(
    'the buffer is collected after "%s", although the program keeps the node',
    async (steps) => expect(await run(isBufferAlive, [...steps.split(' '), 'keep'])).toBe(false),
  );

  test('a node whose context has closed keeps its buffer only as long as the program keeps the node', async () => {
    expect([await run(isBufferAlive, ['close', 'keep']), await run(isBufferAlive, ['close'])]).toEqual([true, false]);
  });

  test('the buffer of a node that was just disposed of can be given to a new node', async () => {
    const level = await run(async ({ bufferOf, createConvolverNode, offline, play, render }) => {
      const context = offline(128);
      const old = await createConvolverNode(context, { buffer: bufferOf([[0.5]], 48000) });
      old.dispose();
      const node = await createConvolverNode(context, { buffer: old.buffer, disableNormalization: true });
      play(context, [[1]])
        .connect(node)
        .connect(context.destination);
      return (await render(context))[0][0];
    });
    expect(level).toBe(0.5);
  });
});
