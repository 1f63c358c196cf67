import { Engine, type EngineOptions, type Loadable } from '../engine/engine.js';
import type { EngineDefinition } from '../model/coefficient-chunk.js';
import { runSteps } from '../shared/steps.js';

/** Makes an engine ready, or releases it. */
export function load<Item, Target extends Loadable<Item>>(engine: Target, coefficients: Iterable<Item>): Target {
  try {
    runSteps(engine.prepare());
    for (const chunk of coefficients) engine.load(chunk);
    return engine;
  } catch (error) {
    engine.release();
    throw error;
  }
}

export function loadEngine({ plan, routing, coefficients }: EngineDefinition, options?: EngineOptions): Engine {
  const engine = new Engine(plan, routing, options);
  load(engine, engine.kernels.isShared ? [] : coefficients);
  engine.kernels.share();
  return engine;
}
