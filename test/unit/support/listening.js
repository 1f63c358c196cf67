import { createPlayerNode } from 'binfold';
import { onTestFinished } from 'vitest';
import { join } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

const context = simulatedContext();

/** Creates a player for one test. All tests of a file share a context at 48 kHz, because loading the worklet is slow. */
export async function createSimulatedPlayer(options) {
  const player = await createPlayerNode(context, options);
  onTestFinished(() => player.dispose());
  return player;
}

export const typed = (body, type) => new Response(body, { headers: { 'Content-Type': type } });

/**
 * Plays a short source in a simulated context, once it has been read. Returns the result or the error of `play` as
 * `outcome`, and the first channel of the output up to its last sample that is not 0.
 */
export async function hear(player, source, options) {
  let outcome;
  player.play(source, options).then(
    (result) => (outcome = result),
    (error) => (outcome = error),
  );
  const heard = [new Float32Array(0)];
  for (let turn = 0; turn < 5; turn++) await settle();
  while (!outcome) heard.push(await settle().then(() => player.run(1280)));
  const output = join(heard);
  return { outcome, samples: output.slice(0, output.findLastIndex(Boolean) + 1) };
}
