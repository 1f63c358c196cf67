import type { Engine, Loadable } from '../engine/engine.js';
import { FilterEngine } from '../engine/filter-engine.js';
import type { CoefficientGenerator, EngineDefinition } from '../model/coefficient-chunk.js';
import { runSteps } from '../shared/steps.js';

/**
 * Prepares an engine and loads its coefficients. If that fails, the engine is released and the error is thrown again.
 */
export function load<Item, Target extends Loadable<Item>>(
  engine: Target,
  coefficients: CoefficientGenerator<Item>,
): Target {
  try {
    runSteps(engine.prepare());
    if (!engine.kernels.isShared) for (const chunk of coefficients) if (chunk) engine.load(chunk);
    engine.kernels.share();
    engine.kernels.releaseWhenCollected?.();
    return engine;
  } catch (error) {
    engine.release();
    throw error;
  }
}

export function loadFilterEngine({ plan, routing, coefficients }: EngineDefinition): Engine {
  return load(new FilterEngine(plan, routing), coefficients);
}
