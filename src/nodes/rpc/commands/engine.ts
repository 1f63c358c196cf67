/** The commands that every processor accepts. */

import type { CoefficientChunk } from '../../../model/coefficient-chunk.js';
import type { Plan } from '../../../model/plan.js';
import type { Routing } from '../../../model/routing.js';
import type { Steps } from '../../../shared/steps.js';

export interface ProcessorCommands {
  /** Releases the processor's engines, because its offline context has finished rendering. */
  endRendering(): void;
}

/**
 * Commands that set up an engine, which computes one filter. `build` creates the engine, and `load` gives it its
 * coefficients. The engine starts to run when a later command, such as `start`, refers to its `id`.
 */
export interface EngineCommands<Chunk extends CoefficientChunk = CoefficientChunk> extends ProcessorCommands {
  build(id: number, plan: Plan, routing: Routing): Steps<void>;
  load(id: number, coefficients: Chunk[]): Steps<void>;
  discard(id: number): void;
}
