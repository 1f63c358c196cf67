import type { Loadable } from '../src/engine/engine.js';
import type { Piece } from '../src/model/piece.js';
import type { Plan } from '../src/model/plan.js';
import type { Routing } from '../src/model/routing.js';
import type { EngineCommands } from '../src/nodes/link/protocol.js';
import { inSteps, type Steps } from '../src/steps.js';
import { Processor } from './processor.js';

/** Values that are copied in one step, in some 50 microseconds. */
const STEP_VALUES = 2 ** 15;

/** A processor that is sent engines. */
export abstract class EngineProcessor<Target extends Loadable<Item>, Item extends Piece = Piece>
  extends Processor
  implements EngineCommands<Item>
{
  protected abstract readonly Engine: new (
    plan: Plan,
    routing: Routing,
  ) => Target;
  /** The engine last built. Until it is taken, it is released with the processor. */
  protected arriving: Target | undefined;
  protected finished = false;

  *build(plan: Plan, routing: Routing): Steps<void> {
    this.takeEngine()?.release();
    if (this.finished) return;
    this.arriving = new this.Engine(plan, routing);
    yield* this.arriving.prepare();
  }

  *load(pieces: Item[]): Steps<void> {
    for (const piece of pieces) {
      const { offset, values } = piece;
      yield* inSteps(values.length, STEP_VALUES, (first, end) =>
        this.arriving?.load({ ...piece, offset: offset + first, values: values.subarray(first, end) }),
      );
    }
  }

  finish(): void {
    this.finished = true;
    this.release();
  }

  protected release(): void {
    this.takeEngine()?.release();
  }

  /** The engine last built, which is the caller's from then on. There is none once the context has finished. */
  protected takeEngine(): Target | undefined {
    const engine = this.arriving;
    this.arriving = undefined;
    return engine;
  }
}
