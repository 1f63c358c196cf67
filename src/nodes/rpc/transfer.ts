/** Makes coefficients and sends them, without holding up the page or the audio thread. */
import type { Blueprint, Piece } from '../../model/coefficient-chunk.js';
import { type Constraints, fallBack } from '../../planner/options.js';
import type { Steps } from '../../shared/steps.js';
import type { Link } from './client.js';
import type { Kind } from './protocol.js';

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

function* sendInBatches<Item extends Piece>(pieces: Iterable<Item>, send: (batch: Item[]) => void): Steps<void> {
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

type EngineLink = Pick<Link<'filter'>, 'tell' | 'ask'>;

async function send(link: EngineLink, { plan, routing, pieces }: Blueprint): Promise<void> {
  const built = link.ask('build', [plan, routing]);
  const loaded = finishInTurns(sendInBatches(pieces, (batch) => link.tell('load', [batch], buffersOf(batch))));
  // Pieces that were still going out would land in the next engine.
  await Promise.allSettled([built, loaded]);
  await Promise.all([built, loaded]);
}

/** Only the audio thread can tell whether SIMD runs there. If it does not, the engine is prepared again. */
export async function sendEngine<Prepared extends Blueprint>(
  open: () => Promise<Link<Kind>> | Link<Kind>,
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
