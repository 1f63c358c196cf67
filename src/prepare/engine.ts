import { Engine, type EngineOptions, type Loadable } from '../engine/engine.js';
import type { Blueprint } from '../model/coefficient-chunk.js';
import { finish } from '../shared/steps.js';

/** Makes an engine ready, or releases it. */
export function load<Item, Target extends Loadable<Item>>(engine: Target, pieces: Iterable<Item>): Target {
  try {
    finish(engine.prepare());
    for (const piece of pieces) engine.load(piece);
    return engine;
  } catch (error) {
    engine.release();
    throw error;
  }
}

export function loadEngine({ plan, routing, pieces }: Blueprint, options?: EngineOptions): Engine {
  const engine = new Engine(plan, routing, options);
  load(engine, engine.kernels.isShared ? [] : pieces);
  engine.kernels.share();
  return engine;
}
