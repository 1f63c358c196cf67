import { Engine, type EngineOptions, type Loadable } from '../engine/engine.js';
import type { EngineDefinition } from '../model/coefficient-chunk.js';
import { runSteps } from '../shared/steps.js';

/**
 * Prepares an engine and loads its coefficients. If that fails, the engine is released and the error is thrown again.
 */
export function load<Item, Target extends Loadable<Item>>(engine: Target, coefficients: Iterable<Item>): Target {
  try {
    runSteps(engine.prepare());
    if (!engine.kernels.isShared) for (const chunk of coefficients) engine.load(chunk);
    engine.kernels.share();
    engine.kernels.releaseWhenCollected?.();
    return engine;
  } catch (error) {
    engine.release();
    throw error;
  }
}

export function loadEngine({ plan, routing, coefficients }: EngineDefinition, options?: EngineOptions): Engine {
  return load(new Engine(plan, routing, options), coefficients);
}
