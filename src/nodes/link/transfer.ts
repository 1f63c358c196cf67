/** Makes coefficients and sends them, without holding up the page or the audio thread. */
import type { Piece } from '../../model/piece.js';
import type { Plan } from '../../model/plan.js';
import type { Routing } from '../../model/routing.js';
import type { Steps } from '../../steps.js';
import type { Link } from './link.js';

/** Milliseconds of work between pauses: half a frame of the screen. */
const TURN = 8;
/** Values in a message. The audio thread copies this many in some 50 microseconds. */
const BATCH_VALUES = 2 ** 15;

/** A message, because timers are slowed to one a second in a hidden tab. */
export function pause(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

export async function finishInTurns<Result>(steps: Steps<Result>): Promise<Result> {
  for (let deadline = performance.now() + TURN; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < deadline) continue;
    await pause();
    deadline = performance.now() + TURN;
  }
}

export function buffersOf(pieces: readonly Piece[]): ArrayBuffer[] {
  return pieces.map(({ values }) => values.buffer);
}

export function* sendInBatches<Item extends Piece>(pieces: Iterable<Item>, send: (batch: Item[]) => void): Steps<void> {
  let batch: Item[] = [];
  let values = 0;
  for (const piece of pieces) {
    batch.push(piece);
    values += piece.values.length;
    if (values >= BATCH_VALUES) {
      send(batch);
      [batch, values] = [[], 0];
    }
    yield;
  }
  send(batch);
}

export async function sendEngine(
  link: Pick<Link<'filter' | 'capture' | 'player'>, 'tell' | 'ask'>,
  plan: Plan,
  routing: Routing,
  pieces: Iterable<Piece>,
): Promise<void> {
  link.tell('build', [plan, routing]);
  await finishInTurns(sendInBatches(pieces, (batch) => link.tell('load', [batch], buffersOf(batch))));
  while (await link.ask('claimPages', []));
}
